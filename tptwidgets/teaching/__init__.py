"""The models and scenes of the teaching widgets. Private."""
