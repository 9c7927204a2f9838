"""Running resistance from a coast-down log."""
