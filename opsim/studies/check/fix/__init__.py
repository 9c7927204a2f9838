"""Making a timetable feasible with the least change."""
