"""What all results share: writing them, the style of charts, and the page with its scripts."""
