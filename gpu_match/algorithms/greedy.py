from dataclasses import dataclass

from .base import Algorithm


@dataclass(frozen=True)
class Greedy(Algorithm):
    """Takes the edges in a random order, keeping each whose ends are both free."""

    name = "greedy"

    @property
    def guarantee(self) -> str:
        return "at least 1/2 of the maximum size"
