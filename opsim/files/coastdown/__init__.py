"""The log of a coast-down test."""
