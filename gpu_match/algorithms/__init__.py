"""One small typed description per algorithm."""

from ..errors import one_of
from .base import Algorithm
from .greedy import Greedy

__all__ = ["ALGORITHMS", "Algorithm", "Greedy", "choose_algorithm"]

ALGORITHMS: dict[str, type[Algorithm]] = {"greedy": Greedy}


def choose_algorithm(name: str) -> Algorithm:
    return ALGORITHMS[one_of("algorithm", name, ALGORITHMS)]()
