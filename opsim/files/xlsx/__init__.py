"""Workbooks: reading tables from them, and writing results to them."""
