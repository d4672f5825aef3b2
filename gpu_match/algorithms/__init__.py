"""One small typed description per algorithm."""

from typing import Any

from ..errors import InputError, one_of
from .base import Algorithm
from .coloring import Coloring
from .greedy import Greedy
from .matcher import Matcher, import_matcher
from .maximum import Maximum
from .phased import Layered, ShortPaths
from .weighted import WeightClasses, WeightThresholds

__all__ = [
    "ALGORITHMS",
    "Algorithm",
    "Coloring",
    "Greedy",
    "Layered",
    "Matcher",
    "Maximum",
    "ShortPaths",
    "WeightClasses",
    "WeightThresholds",
    "choose_algorithm",
]

_BUILT_IN: list[type[Algorithm]] = [
    Greedy,
    ShortPaths,
    Layered,
    Coloring,
    WeightClasses,
    WeightThresholds,
    Maximum,
]
ALGORITHMS = {algorithm.name: algorithm for algorithm in _BUILT_IN}


def choose_algorithm(choice: Any, **options: Any) -> Algorithm:
    is_own = callable(choice) or (isinstance(choice, str) and ":" in choice)
    kind = Matcher if is_own else ALGORITHMS[one_of("algorithm", choice, ALGORITHMS)]
    for option in options.keys() - set(kind.options):
        users = " and ".join(name for name, other in ALGORITHMS.items() if option in other.options)
        raise InputError(f"{option} applies to {users}, not to algorithm {kind.name}")
    if is_own:
        return Matcher(function=choice) if callable(choice) else import_matcher(choice)
    return kind.configure(**options)
