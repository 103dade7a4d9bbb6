"""An Explorer as a web page. Private."""
