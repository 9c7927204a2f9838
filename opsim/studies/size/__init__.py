"""Sizing a train from a specification."""
