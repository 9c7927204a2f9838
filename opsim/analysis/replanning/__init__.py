"""The optimising dispatcher, who replans a day as it runs."""
