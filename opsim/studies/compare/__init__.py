"""One timetable under several networks, signalling systems or trains."""
