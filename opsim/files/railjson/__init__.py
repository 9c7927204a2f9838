"""RailJSON, the format of OSRD: infrastructure, rolling stock and timetables."""
