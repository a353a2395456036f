"""Strong-motion records: one module per format."""
