"""The heaviest matching, by Edmonds' blossoms and dual variables. Weights are even and positive.

An edge's *slack* is the duals of its ends, and of the blossoms that hold both, less its weight. No
slack is ever negative, and only edges without any are matched. Once every free vertex has a dual
of zero, no matching is heavier.
"""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field

from .greedy import Edge
from .paths import Mates, matching_of

EVEN, ODD = -1, 1  # the way that a vertex's dual moves


@dataclass(eq=False)
class Node:
    """A vertex, or a blossom: an odd cycle of nodes, from the one that holds its base."""

    base: Hashable
    vertices: set[Hashable]
    children: list["Node"] = field(default_factory=list)
    links: list[Edge] = field(default_factory=list)  # from each child to the next
    dual: int = 0

    def even_way(self, v: Hashable) -> tuple[int, list[tuple["Node", Edge]]]:
        """The place of the child that holds v, and each step from it to the first child."""
        count = len(self.children)
        place = next(i for i, child in enumerate(self.children) if v in child.vertices)
        if place % 2:
            return place, [
                (self.children[(i + 1) % count], self.links[i]) for i in range(place, count)
            ]
        return place, [(self.children[i], self.links[i][::-1]) for i in reversed(range(place))]


def maximum_weight(weights: Mapping[Edge, int]) -> set[Edge]:
    """
    >>> maximum_weight({("a", "b"): 4, ("b", "c"): 10, ("c", "d"): 4})
    {('b', 'c')}
    """
    matching = Matching(weights)
    for root in matching.near:
        if root not in matching.mates and matching.dual[root] > 0:
            Tree(matching, root).grow()
    return matching_of(weights, matching.mates)


class Matching:
    def __init__(self, weights: Mapping[Edge, int]) -> None:
        self.near: dict[Hashable, dict[Hashable, int]] = {}
        for (u, v), weight in weights.items():
            self.near.setdefault(u, {})[v] = self.near.setdefault(v, {})[u] = weight
        self.dual = {v: max(near.values()) // 2 for v, near in self.near.items()}
        self.outermost = {v: Node(v, {v}) for v in self.near}
        self.mates: Mates = {}

    def make_outermost(self, node: Node) -> None:
        self.outermost.update(dict.fromkeys(node.vertices, node))

    def rebase(self, node: Node, base: Hashable) -> None:
        """Rematches a node within, so that every vertex but this one has its mate there."""
        waiting = [(node, base)]
        for node, base in waiting:
            if not node.children:
                continue
            place, way = node.even_way(base)
            waiting.append((node.children[place], base))
            for (middle, _), (far, (u, v)) in zip(way[::2], way[1::2], strict=True):
                self.mates[u], self.mates[v] = v, u
                waiting += (middle, u), (far, v)
            node.children = node.children[place:] + node.children[:place]
            node.links, node.base = node.links[place:] + node.links[:place], base


class Tree:
    """An alternating tree of outermost nodes, joined by edges without slack."""

    def __init__(self, matching: Matching, root: Hashable) -> None:
        self.matching, self.outermost, self.dual = matching, matching.outermost, matching.dual
        self.parity = {self.outermost[root]: EVEN}
        self.entry: dict[Node, Edge] = {}  # from the node above

    def grow(self) -> None:
        while True:
            change, what, subject = min(self.limits(), key=lambda limit: limit[0])
            for node, parity in self.parity.items():
                node.dual -= 2 * parity * change * bool(node.children)
                for v in node.vertices:
                    self.dual[v] += parity * change
            if what == "expand":
                self.expand(self.outermost[subject[0]])
            elif what == "shrink":
                self.shrink(*subject)
            elif what == "extend" and self.outermost[subject[1]].base in self.matching.mates:
                self.extend(subject)
            else:
                return self.flip_path(*subject)

    def limits(self) -> Iterator[tuple[int, str, Edge]]:
        """How far the duals can move before each thing happens."""
        for node, parity in self.parity.items():
            if parity == ODD and node.children:
                yield node.dual // 2, "expand", (node.base, node.base)
            for u in node.vertices if parity == EVEN else ():
                yield self.dual[u], "leave free", (u, u)
                for v, weight in self.matching.near[u].items():
                    other, slack = self.outermost[v], self.dual[u] + self.dual[v] - weight
                    if other not in self.parity:
                        yield slack, "extend", (u, v)
                    elif other is not node and self.parity[other] == EVEN:
                        yield slack // 2, "shrink", (u, v)

    def add(self, node: Node, parity: int, entry: Edge) -> None:
        self.parity[node], self.entry[node] = parity, entry

    def extend(self, edge: Edge) -> None:
        odd = self.outermost[edge[1]]
        mate = self.matching.mates[odd.base]
        self.add(odd, ODD, edge)
        self.add(self.outermost[mate], EVEN, (odd.base, mate))

    def way_to_root(self, v: Hashable) -> list[Node]:
        nodes = [self.outermost[v]]
        while nodes[-1] in self.entry:
            nodes.append(self.outermost[self.entry[nodes[-1]][0]])
        return nodes

    def shrink(self, u: Hashable, v: Hashable) -> None:
        from_u, from_v = self.way_to_root(u), self.way_to_root(v)
        top = next(node for node in from_u if node in from_v)
        down, up = from_u[: from_u.index(top)][::-1], from_v[: from_v.index(top)]
        links = [*map(self.entry.pop, down), (u, v), *(self.entry.pop(node)[::-1] for node in up)]
        children = [top, *down, *up]
        blossom = Node(top.base, {w for child in children for w in child.vertices}, children, links)
        for child in children:
            del self.parity[child]
        self.parity[blossom] = EVEN
        if top in self.entry:
            self.entry[blossom] = self.entry.pop(top)
        self.matching.make_outermost(blossom)

    def expand(self, blossom: Node) -> None:
        del self.parity[blossom]
        entry = self.entry.pop(blossom)
        place, way = blossom.even_way(entry[1])
        for number, (child, link) in enumerate([(blossom.children[place], entry), *way]):
            self.add(child, EVEN if number % 2 else ODD, link)
        for child in blossom.children:
            self.matching.make_outermost(child)

    def flip_path(self, u: Hashable, partner: Hashable) -> None:
        """Matches the even vertex u, or frees it if it is its own partner, and so the root."""
        mates = self.matching.mates
        for a, b in [(u, partner), *(self.entry[odd] for odd in self.way_to_root(u)[1::2])]:
            self.matching.rebase(self.outermost[a], a)
            self.matching.rebase(self.outermost[b], b)
            mates[a], mates[b] = b, a
        if u == partner:
            del mates[u]
