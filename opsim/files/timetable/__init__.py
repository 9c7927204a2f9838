"""The timetable file."""
