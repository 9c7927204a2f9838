"""What one train can do."""
