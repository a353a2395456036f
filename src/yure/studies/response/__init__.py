"""Steps that run structures by time history."""
