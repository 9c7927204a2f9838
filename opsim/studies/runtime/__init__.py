"""The running time of one train alone."""
