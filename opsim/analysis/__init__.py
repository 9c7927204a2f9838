"""What several studies derive from the histories of a simulated day."""
