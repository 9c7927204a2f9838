"""From a GTFS feed to a network, a timetable and trains."""
