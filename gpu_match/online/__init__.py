"""Matchings of graphs that change."""

from .matcher import Changes, OnlineMatcher
from .stream import replay
from .versions import churn

__all__ = ["Changes", "OnlineMatcher", "churn", "replay"]
