"""Reinforced concrete members, and frames made of them."""
