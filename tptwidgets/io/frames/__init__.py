"""Files of atomic coordinates, behind one interface."""
