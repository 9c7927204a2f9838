"""The parts of the GTFS export."""
