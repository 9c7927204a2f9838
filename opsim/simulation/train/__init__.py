"""One train: its state, and what it does in each phase of its day."""
