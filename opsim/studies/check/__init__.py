"""Whether a timetable can run as it is written."""
