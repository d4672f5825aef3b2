"""Online updates against NetworKit's dynamic matcher, and replacements against graph size."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import gpu_match as gm

from . import peers
from .harness import Figure, graph, in_turns, nanoseconds, ratio, seconds

_UPDATES = 5000


def _speed(name: str) -> Iterator[Figure]:
    loaded = graph(name)
    matcher = gm.OnlineMatcher(loaded.edges)
    batch = np.random.default_rng(0).permutation(loaded.edges)[:_UPDATES]
    edges = batch.tolist()

    def one_by_one() -> None:
        for u, v in edges:
            matcher.remove_edge(u, v)
        for u, v in edges:
            matcher.add_edge(u, v)

    theirs, single, batched = in_turns(
        partial(peers.dynamic_suitor_updates, loaded, edges),
        partial(seconds, one_by_one),
        partial(seconds, lambda: (matcher.remove_edges(batch), matcher.add_edges(batch))),
        rounds=9,
    )
    for kind, ours, least in (("Single", single, 2), ("Batched", batched, 10)):
        detail = f"{nanoseconds(ours, 2 * _UPDATES)} against {nanoseconds(theirs, 2 * _UPDATES)} ns"
        yield Figure(
            f"{kind} updates against dynamic Suitor, {name}",
            ratio(theirs, ours),
            at_least=least,
            detail=detail,
        )


def online() -> Iterator[Figure]:
    for name in ("CA-GrQc.txt", "facebook_combined.txt", "wing.graph"):
        yield from _speed(name)
    for algorithm in ("greedy", "short-paths"):
        small, large = (
            gm.replay(f"regular:{n},6", algorithm=algorithm).per_step for n in (10**3, 10**5)
        )
        name = f"Replacements per vertex, 10^5 vertices against 10^3, {algorithm}"
        yield Figure(name, large / small, at_most=1.25, detail=f"{large:.2f} against {small:.2f}")
