"""Checks, without any search, that dual variables prove a matching the heaviest."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence

Pair = tuple[int, int]


def fault_in_certificate(
    weights: Mapping[Pair, int],
    pairs: Collection[Pair],
    vertices: int,
    duals: Sequence[int],
    parents: Sequence[int],
) -> str:
    """What is wrong, or nothing. The vertices come first in `duals`, and then the blossoms.

    `parents` gives the blossom round each of those, or -1. If the duals cover every edge, no
    matching weighs more than their total, so one that weighs as much is the heaviest.
    """
    ends = [v for pair in pairs for v in pair]
    if len(set(ends)) < len(ends) or any(pair not in weights for pair in pairs):
        return "the pairs are not a matching of the usable edges"
    if min(duals, default=0) < 0:
        return "a dual is negative"
    children: dict[int, list[int]] = {}
    for node, parent in enumerate(parents):
        children.setdefault(parent, []).append(node)
    from_the_top = list(children.get(-1, []))
    depth, around = {-1: 0}, {-1: 0}  # the duals of a blossom and of all those round it
    for node in from_the_top:
        depth[node] = depth[parents[node]] + 1
        around[node] = around[parents[node]] + duals[node]
        from_the_top += children.get(node, [])
    sizes = Counter(range(vertices))
    for node in reversed(from_the_top):
        sizes[parents[node]] += sizes[node]

    for (u, v), weight in weights.items():
        if duals[u] + duals[v] >= weight:
            continue
        a, b = parents[u], parents[v]
        while a != b:
            a, b = (parents[a], b) if depth[a] > depth[b] else (a, parents[b])
        if duals[u] + duals[v] + around[a] < weight:
            return f"the duals do not cover the edge between vertices {u} and {v}"
    blossoms = range(vertices, len(duals))
    total = sum(duals[:vertices]) + sum(duals[b] * (sizes[b] // 2) for b in blossoms)
    return (
        ""
        if total == sum(weights[pair] for pair in pairs)
        else "the duals allow a heavier matching"
    )
