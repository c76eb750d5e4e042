"""From an order to its counts and its tree of blocks."""
