"""The state of the track. A train is only a number here."""
