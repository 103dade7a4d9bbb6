"""Other programs' files, tables, graphs and the archive. Private."""
