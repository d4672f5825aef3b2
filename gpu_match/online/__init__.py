"""Matchings of graphs that change."""
