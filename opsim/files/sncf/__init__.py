"""SNCF Réseau's open data."""
