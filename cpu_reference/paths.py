"""Augmenting paths, by exhaustive search."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator

from .greedy import Edge

Mates = dict[Hashable, Hashable]
Neighbours = dict[Hashable, list[Hashable]]
Path = list[Hashable]


def neighbours_of(edges: Iterable[Edge]) -> Neighbours:
    neighbours: Neighbours = defaultdict(list)
    for u, v in edges:
        neighbours[u].append(v)
        neighbours[v].append(u)
    return dict(neighbours)


def mates_of(matching: Iterable[Edge]) -> Mates:
    return {a: b for u, v in matching for a, b in ((u, v), (v, u))}


def matching_of(edges: Iterable[Edge], mates: Mates) -> set[Edge]:
    return {(u, v) for u, v in edges if u in mates and mates[u] == v}


def augmenting_paths(neighbours: Neighbours, mates: Mates, matched_edges: int) -> Iterator[Path]:
    """Every simple path between two free vertices with this many matched edges, from both ends."""

    def extend(path: Path) -> Iterator[Path]:
        is_last_step = len(path) == 2 * matched_edges + 1
        for vertex in neighbours[path[-1]]:
            if is_last_step and vertex not in mates and vertex not in path:
                yield [*path, vertex]
            elif not is_last_step and vertex in mates and vertex not in path:
                yield from extend([*path, vertex, mates[vertex]])

    for start in neighbours:
        if start not in mates:
            yield from extend([start])


def augment(mates: Mates, path: Path) -> None:
    mates.update(mates_of(zip(path[::2], path[1::2], strict=True)))
