"""Checking files without running them."""
