"""Saved runs and networks, written for other programs."""
