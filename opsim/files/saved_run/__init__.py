"""The tables that a run has saved."""
