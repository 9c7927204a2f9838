"""Trains and paths in the railtoolkit schema."""
