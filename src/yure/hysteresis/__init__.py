"""Force-deformation rules. Each is written once, in units of its own yield point."""
