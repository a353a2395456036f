"""Steps from shaking or response to damage."""
