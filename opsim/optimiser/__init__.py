"""Orders, tracks and times for trains that compete for resources. It knows no railway."""
