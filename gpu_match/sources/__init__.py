"""Files, generators and Python objects become a Graph here."""

from .files import read_graph
from .objects import as_graph

__all__ = ["as_graph", "read_graph"]
