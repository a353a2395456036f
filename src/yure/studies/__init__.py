"""One user question each, from values to result tables."""
