"""The units that work a timetable: how many it needs, and what each one does."""
