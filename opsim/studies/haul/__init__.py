"""Whether a train can work a line."""
