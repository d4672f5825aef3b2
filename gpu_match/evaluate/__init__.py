"""Runs trials on an engine, merges their tallies and turns them into estimates."""
