"""Steps from damage to cost, and to a decision."""
