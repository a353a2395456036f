"""Steps from what is given to the shaking under each structure."""
