"""Yoshida and Zhou's algorithm, following their pseudo-code. docs/claims.md lists the corrections.

A node of the layered graph is a free vertex or a matched edge, named by the vertex at which paths
enter it. Paths run from layer ℓ + 1 down to layer 0, and leave a matched edge by its other end.
"""

from collections.abc import Hashable, Iterable, Sequence
from itertools import count

from .greedy import Edge, greedy
from .paths import (
    Mates,
    Neighbours,
    augment,
    augmenting_paths,
    matching_of,
    mates_of,
    neighbours_of,
)
from .ranks import LAYERED_PURPOSE, key_of, mix, salt, vertex_key

DEAD_END, END_OF_PATH = object(), object()


def layered(
    order: Sequence[Edge],
    seed: int,
    trial: int,
    phases: int,
    rounds: int | None = None,
    retries: int | None = None,
) -> list[set[Edge]]:
    """The matching after greedy and after each phase. `retries` is ⌈1/δ⌉; None is no limit."""
    neighbours, matchings = neighbours_of(order), [greedy(order)]
    mates = mates_of(matchings[0])
    for phase in range(1, phases + 1):
        phase_salt = mix(salt(seed, trial, LAYERED_PURPOSE) ^ phase)
        any_left = any(augmenting_paths(neighbours, mates, phase))
        for number in count():
            if not any_left or number == rounds:
                break
            if LayeredGraph(neighbours, mates, phase, mix(phase_salt ^ number)).augment(retries):
                any_left = any(augmenting_paths(neighbours, mates, phase))
        matchings.append(matching_of(order, mates))
    return matchings


class LayeredGraph:
    def __init__(self, neighbours: Neighbours, mates: Mates, phase: int, round_salt: int) -> None:
        self.neighbours, self.mates, self.phase, self.salt = neighbours, mates, phase, round_salt
        self.tag: dict[Hashable, object] = {}
        self.layer: dict[Hashable, int] = {}
        for v in neighbours:
            if v not in mates:
                self.layer[v] = (phase + 1) * (mix(round_salt ^ mix(vertex_key(v))) >> 63)
            elif vertex_key(v) < vertex_key(mates[v]):
                slot = (mix(round_salt ^ key_of((v, mates[v]))) >> 32) * 2 * phase >> 32
                self.layer[mates[v] if slot % 2 else v] = 1 + slot // 2

    def augment(self, retries: int | None) -> bool:
        """The paper's AugmentingPaths. Returns whether it found any."""
        sources = [node for node, layer in self.layer.items() if layer == self.phase + 1]
        self.find_paths(sources, self.phase + 1, mix(self.salt), retries)
        paths = [self.follow(node) for node in sources if self.tag[node] is not DEAD_END]
        for path in paths:
            augment(self.mates, path)
        return bool(paths)

    def find_paths(
        self, nodes: list[Hashable], layer: int, place: int, retries: int | None
    ) -> None:
        """`place` hashes this call's position in the recursion."""
        for attempt in range(retries) if retries else count():
            call = mix(place ^ attempt)
            steps = self.greedy_step((u for u in nodes if u not in self.tag), layer - 1, call)
            if not steps:
                break
            if layer == 1:
                self.tag.update(dict.fromkeys(steps.values(), END_OF_PATH))
            else:
                self.find_paths(list(steps.values()), layer - 1, call, retries and retries**2)
            self.tag.update({u: v for u, v in steps.items() if self.tag[v] is not DEAD_END})
        self.tag.update({u: DEAD_END for u in nodes if u not in self.tag})

    def greedy_step(self, nodes: Iterable[Hashable], layer: int, call: int) -> Mates:
        """A randomized greedy matching from `nodes` to the untagged nodes of `layer`."""
        ranks = {
            (u, v): mix(call ^ key_of((self.exit(u), v)))
            for u in nodes
            for v in self.neighbours[self.exit(u)]
            if self.layer.get(v) == layer and v not in self.tag
        }
        return dict(greedy(sorted(ranks, key=ranks.__getitem__)))

    def exit(self, node: Hashable) -> Hashable:
        return self.mates.get(node, node)

    def follow(self, node: Hashable) -> list[Hashable]:
        path = [node]
        while self.tag[node] is not END_OF_PATH:
            node = self.tag[node]
            path += [node, self.exit(node)]
        return path[:-1]
