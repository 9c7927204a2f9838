"""The free paths for one more train."""
