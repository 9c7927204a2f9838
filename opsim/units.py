"""The units of files and messages, in SI. Multiply to read a figure and divide to write one."""

G = 9.81
KM = 1000.0
KMH = 1 / 3.6
KN = 1000.0
KW = 1000.0
TONNE = 1000.0
PERMILLE = 0.001
MINUTE = 60.0
HOUR = 3600.0
DAY = 24 * HOUR
KWH = KW * HOUR


def clock(seconds: float) -> str:
    """A time as HH:MM:SS. Hours go on past 24."""
    minutes, second = divmod(round(abs(seconds)), 60)
    hour, minute = divmod(minutes, 60)
    return f"{'-' if seconds <= -0.5 else ''}{hour:02}:{minute:02}:{second:02}"


INSTANT = 1e-9
"""Two times that differ by less than this many seconds are the same."""
