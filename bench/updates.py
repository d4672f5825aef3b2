"""Online updates against NetworKit's dynamic matcher, and replacements against graph size."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import gpu_match as gm

from . import peers
from .harness import Figure, graph, in_turns, nanoseconds, ratio, seconds

_UPDATES = 5000


def _speed(name: str) -> Iterator[Figure]:
    loaded = graph(name)
    batch = np.random.default_rng(0).permutation(loaded.edges)[:_UPDATES]

    def one_by_one(matcher: gm.OnlineMatcher, edges: list[list[int]]) -> None:
        for u, v in edges:
            matcher.remove_edge(u, v)
        for u, v in edges:
            matcher.add_edge(u, v)

    def in_batches(matcher: gm.OnlineMatcher, _: object) -> None:
        matcher.remove_edges(batch)
        matcher.add_edges(batch)

    def in_batches_and_read(matcher: gm.OnlineMatcher, _: object) -> None:
        tuple(matcher.remove_edges(batch))
        tuple(matcher.add_edges(batch))

    def ours(job: Callable[..., None]) -> float:
        """With a new matcher and new rows, as the peer has, so that both find the caches alike."""
        return seconds(partial(job, gm.OnlineMatcher(loaded.edges), batch.tolist()))

    for kind, job, least in (
        ("Single updates", one_by_one, 2),
        ("Batched updates", in_batches, 4),
        ("Batched updates, with their changes read,", in_batches_and_read, None),
    ):
        peer = partial(peers.dynamic_suitor_updates, loaded, batch, job is not one_by_one)
        theirs, own = in_turns(peer, partial(ours, job), rounds=15)
        detail = f"{nanoseconds(own, 2 * _UPDATES)} against {nanoseconds(theirs, 2 * _UPDATES)} ns"
        yield Figure(
            f"{kind} against dynamic Suitor, {name}",
            ratio(theirs, own),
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
