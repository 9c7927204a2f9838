"""The rolling stock file, and the built-in trains."""
