"""From shaking to damage."""
