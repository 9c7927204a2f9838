"""Reading and writing files, with one folder for each format. Units are converted only here."""
