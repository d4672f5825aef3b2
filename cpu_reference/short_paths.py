"""After greedy, phase ℓ takes disjoint augmenting paths with ℓ matched edges in a random order."""

from collections.abc import Hashable, Sequence
from itertools import pairwise

from .greedy import Edge, greedy
from .paths import Path, augment, augmenting_paths, matching_of, mates_of, neighbours_of
from .ranks import LONG, SHORT_PATHS_PURPOSE, key_of, mix, salt


def short_paths(order: Sequence[Edge], seed: int, trial: int, phases: int) -> list[set[Edge]]:
    """The matching after greedy and after each phase. `order` is greedy's."""
    trial_salt = salt(seed, trial, SHORT_PATHS_PURPOSE)

    def rank(path: Path) -> int:
        return mix(trial_salt ^ sum(map(key_of, pairwise(path))) & LONG)

    neighbours, matchings = neighbours_of(order), [greedy(order)]
    mates = mates_of(matchings[0])
    for phase in range(1, phases + 1):
        used: set[Hashable] = set()
        for path in sorted(augmenting_paths(neighbours, mates, phase), key=rank):
            if used.isdisjoint(path):
                used.update(path)
                augment(mates, path)
        matchings.append(matching_of(order, mates))
    return matchings
