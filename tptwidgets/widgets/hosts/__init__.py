"""What widgets need of the notebook that they are in."""
