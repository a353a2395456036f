"""A record of ground motion, and its measures."""
