"""The deterministic algorithm: colour the graph locally, then run greedy in order of colour."""

from collections.abc import Hashable, Sequence

from .greedy import Edge, greedy
from .paths import Neighbours, neighbours_of
from .ranks import vertex_key

ROUNDS = 4  # 2^64 colours become 128, 14, 8 and then 6


def colours(neighbours: Neighbours) -> dict[Hashable, tuple[int, ...]]:
    """Each vertex's colour in each forest. `neighbours` must be in order of key.

    In forest i, a vertex's parent is its i-th neighbour, if that one's key is higher. The last
    forest has no edges, and stands for all those after it, in which every vertex is a root.
    """
    forests = []
    for i in range(max(map(len, neighbours.values()), default=0) + 1):
        colour = {v: vertex_key(v) for v in neighbours}
        parent = {
            v: near[i] for v, near in neighbours.items() if near[i:] and colour[near[i]] > colour[v]
        }
        for _ in range(ROUNDS):
            colour = {
                v: reduced(c, colour[parent[v]] if v in parent else c ^ 1)
                for v, c in colour.items()
            }
        forests.append(colour)
    return {v: tuple(forest[v] for forest in forests) for v in neighbours}


def reduced(own: int, parents: int) -> int:
    """Cole and Vishkin's step: the lowest place where two colours differ, and the own bit there."""
    place = ((own ^ parents) & -(own ^ parents)).bit_length() - 1
    return 2 * place + (own >> place & 1)


def coloring(edges: Sequence[Edge]) -> set[Edge]:
    neighbours = {v: sorted(near, key=vertex_key) for v, near in neighbours_of(edges).items()}
    colour = colours(neighbours)

    def place(edge: Edge) -> tuple[object, ...]:
        low, high = sorted(edge, key=colour.__getitem__)
        return colour[low], colour[high], neighbours[low].index(high), neighbours[high].index(low)

    return greedy(sorted(edges, key=place))
