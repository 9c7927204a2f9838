"""One day of a timetable."""
