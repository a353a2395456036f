"""What every study shares: its inputs, its result, and its long runs."""
