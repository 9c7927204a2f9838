"""A day with a scenario, against the same day without it."""
