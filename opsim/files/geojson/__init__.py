"""GeoJSON, as RFC 7946 defines it."""
