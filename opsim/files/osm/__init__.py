"""OpenStreetMap extracts, with the trains of a GTFS feed on their track."""
