"""KVB's curves for one case."""
