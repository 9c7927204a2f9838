"""What one train would do on its path. Nothing here knows of any other train."""
