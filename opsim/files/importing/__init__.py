"""What all importers share: their notes, their result, and the writing of our files."""
