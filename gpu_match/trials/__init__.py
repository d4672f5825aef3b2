"""What a backend is given and hands back: deletions, tallies, listeners and progress."""
