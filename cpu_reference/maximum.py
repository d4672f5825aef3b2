"""A maximum matching by Edmonds' blossoms. Keys fix every choice, and so which maximum it is."""

from collections.abc import Hashable, Sequence

from .greedy import Edge
from .paths import Mates, Neighbours, matching_of, mates_of, neighbours_of
from .ranks import key_of, vertex_key


def maximum(edges: Sequence[Edge]) -> set[Edge]:
    neighbours = neighbours_of(sorted(edges, key=key_of))
    vertices = sorted(neighbours, key=vertex_key)
    mates: Mates = {}
    for u in sorted(vertices, key=lambda v: min(len(neighbours[v]), 6)):  # low degrees first
        if u not in mates:
            mates.update(mates_of([(u, v) for v in neighbours[u] if v not in mates][:1]))
    augment_fully(neighbours, mates)
    return matching_of(edges, mates)


def augment_fully(neighbours: Neighbours, mates: Mates) -> None:
    settled: set[Hashable] = set()  # a search that fails rules out its whole tree for good
    for root in sorted(neighbours, key=vertex_key):
        if root not in mates and not (tree := Tree(neighbours, mates, root)).grow(settled):
            settled.update(tree.base)


class Tree:
    """An alternating tree, grown breadth first from a free vertex."""

    def __init__(self, neighbours: Neighbours, mates: Mates, root: Hashable) -> None:
        self.neighbours, self.mates, self.root = neighbours, mates, root
        self.base = {root: root}  # of each tree vertex's blossom
        self.members: dict[Hashable, list[Hashable]] = {}  # of each blossom, by its base
        self.parent: Mates = {}  # the way to the root, by an unmatched edge
        self.queue, self.even = [root], {root}

    def grow(self, settled: set[Hashable]) -> bool:
        for x in self.queue:
            for y in self.neighbours[x]:
                if y in self.even:
                    if self.base[x] != self.base[y]:
                        self.shrink_blossom(x, y)
                elif y not in self.base and y not in settled:
                    self.parent[y] = x
                    if y not in self.mates:
                        self.augment(y)
                        return True
                    self.base.update({y: y, self.mates[y]: self.mates[y]})
                    self.make_even(self.mates[y])
                    if self.look_ahead(self.mates[y]):
                        return True
        return False

    def look_ahead(self, v: Hashable) -> bool:
        for end in self.neighbours[v]:
            if end not in self.mates and end != self.root:
                self.parent[end] = v
                self.augment(end)
                return True
        return False

    def make_even(self, v: Hashable) -> None:
        if v not in self.even:
            self.even.add(v)
            self.queue.append(v)

    def bases_to_root(self, v: Hashable) -> list[Hashable]:
        bases = [self.base[v]]
        while bases[-1] != self.root:
            bases.append(self.base[self.parent[self.mates[bases[-1]]]])
        return bases

    def shrink_blossom(self, x: Hashable, y: Hashable) -> None:
        above_x = set(self.bases_to_root(x))
        top = next(base for base in self.bases_to_root(y) if base in above_x)
        merged: set[Hashable] = set()
        for v, across in ((x, y), (y, x)):
            while self.base[v] != top:
                self.parent[v], across = across, self.mates[v]
                merged.update((self.base[v], self.base[across]))
                self.make_even(across)
                v = self.parent[across]
        joining = [v for base in merged - {top} for v in self.members.pop(base, [base])]
        self.members.setdefault(top, [top]).extend(joining)
        self.base.update(dict.fromkeys(joining, top))

    def augment(self, end: Hashable) -> None:
        path = [end, self.parent[end]]
        while path[-1] != self.root:
            path += [self.mates[path[-1]], self.parent[self.mates[path[-1]]]]
        self.mates.update(mates_of(zip(path[::2], path[1::2], strict=True)))
