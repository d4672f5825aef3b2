import math
import os
import time
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Unpack

from ..errors import InputError, one_of
from ..evaluate.optimum import maximum_size
from ..evaluate.progress import Progress, step
from ..options import Options
from ..results import Distribution, Replay, Snapshot
from ..results.base import describe_run, share
from ..sources import as_graph
from .events import Event, edge_arrivals, read_events, vertex_arrivals
from .matcher import OnlineMatcher

_CHECKPOINTS = 10


def replay(
    graph: Any,
    *,
    arrival: str | None = None,
    events: str | os.PathLike[str] | None = None,
    algorithm: Any = "greedy",
    seed: int = 0,
    progress: Progress | None = None,
    **options: Unpack[Options],
) -> Replay:
    """Feed a graph to an OnlineMatcher step by step, and count the pairs lost and gained.

    Args:
        arrival: `vertices` (the default) or `edges`. They arrive in a random order.
        events: In place of arrivals, a file of additions and removals to apply to the graph.

    >>> replay("path:2").replacements
    1
    """
    started, graph = time.perf_counter(), as_graph(graph)
    if events is not None and arrival is not None:
        raise InputError("give arrival or events, not both")
    feed: Iterable[Event]
    if events is not None:
        feed = read_events(events)
        steps, kind = len(feed), f"the lines of {os.fspath(events)}"
    elif one_of("arrival", arrival or "vertices", ("vertices", "edges")) == "edges":
        feed, steps, kind = edge_arrivals(graph, seed), graph.edge_count, "edge arrivals"
    else:
        feed, steps, kind = vertex_arrivals(graph, seed), graph.vertex_count, "vertex arrivals"
    matcher = OnlineMatcher(
        None if events is None else graph, algorithm=algorithm, seed=seed, **options
    )

    counts: Counter[int] = Counter({0: 0})
    checkpoints: list[Snapshot] = []
    due = {math.ceil(steps * part / _CHECKPOINTS) for part in range(1, _CHECKPOINTS + 1)}
    lost = total = 0
    advance = step(progress, "Replaying", steps)
    for number, event in enumerate(feed, 1):
        changes = event.apply(matcher)
        replaced = len(changes.gained) + len(changes.lost)
        counts[replaced] += 1
        total, lost = total + replaced, lost + len(changes.lost)
        if number in due:
            part = share(matcher.size, maximum_size(matcher.graph()))
            checkpoints.append(Snapshot(number, total, matcher.size, part or 0.0))
        advance(1)

    if events is not None:
        graph = replace(matcher.graph(), origin=graph.origin)
    return Replay(
        **describe_run(graph, matcher._algorithm, matcher._seed, "cpu", "1 thread"),
        feed=kind,
        steps=steps,
        replacements=total,
        lost=lost,
        distribution=Distribution(dict(sorted(counts.items()))),
        checkpoints=checkpoints,
        seconds=time.perf_counter() - started,
    )
