"""Other programs' files, turned into ours."""
