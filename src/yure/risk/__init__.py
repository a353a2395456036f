"""Money and time."""
