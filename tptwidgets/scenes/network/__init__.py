"""Pictures of a flux network."""
