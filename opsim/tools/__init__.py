"""The commands that study nothing: they start, check, import and export files."""
