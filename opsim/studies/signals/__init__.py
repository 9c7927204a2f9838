"""Placing signals for a target headway."""
