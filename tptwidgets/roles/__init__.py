"""What each molecule in the box is there for, and where a ligand binds. Both are measured on the frames."""
