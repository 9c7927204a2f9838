"""A timetable on many days with random disturbances."""
