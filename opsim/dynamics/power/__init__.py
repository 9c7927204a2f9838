"""Where a train takes its power from: the wire, an engine or a battery."""
