"""Numbers and labels as words, for every kind of report."""

import math
from collections.abc import Iterable

from ..results import Distribution, Estimate, GraphInfo, Sensitivity
from .escaping import printable

_PLURALS = {"vertex": "vertices"}


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun if count == 1 else _PLURALS.get(noun, f'{noun}s')}"


def joined(labels: Iterable[object]) -> str:
    return " – ".join(map(printable, labels))


def percent(share: float) -> str:
    if 0 < share < 0.001:
        return "<0.1%"
    return ">99.9%" if 0.999 < share < 1 else f"{share:.1%}"


def figures(estimate: Estimate) -> tuple[str, str]:
    """The mean and the interval, to the digits that the interval's width supports."""
    width = estimate.high - estimate.low
    digits = min(max(math.ceil(0.3 - math.log10(width)), 1), 8) if width > 0 else 0
    mean, low, high = (f"{x:,.{digits}f}" for x in (estimate.mean, estimate.low, estimate.high))
    return mean, f"{low} to {high}"


def graph_size(graph: GraphInfo) -> str:
    return f"{counted(graph.vertices, 'vertex')}, {counted(graph.edges, 'edge')}"


def tidying(graph: GraphInfo) -> list[str]:
    """What was done to the input to make it a simple graph."""
    counts = (
        (graph.self_loops, "loop", "dropped"),
        (graph.repeated_rows, "repeated row", "merged"),
        (graph.reversed_rows, "reversed row", "merged"),
    )
    return [f"{counted(count, noun)} {fate}" for count, noun, fate in counts if count]


def deleted_noun(result: Sensitivity) -> str:
    return "edge" if result.delete == "edges" else "vertex"


def answer(result: Sensitivity) -> str:
    noun = deleted_noun(result)
    if not result.deletions:
        return f"The graph has no {noun} to delete, so nothing can change."
    return (
        f"Deleting one {noun} changes {result.average.mean:.3g} pairs on average, in a matching of"
        f" about {result.size.mean:,.0f}. The worst {noun} found changes {result.worst.mean:.3g}."
    )


def coverage(result: Sensitivity) -> str:
    """Which deletions the figures stand on."""
    noun = deleted_noun(result)
    if result.deletions < result.population:
        return f"a random {result.deletions:,} of {counted(result.population, noun)}"
    everything = result.graph.edges if noun == "edge" else result.graph.vertices
    if result.deletions == everything:
        return f"every {noun}"
    return f"the {counted(result.deletions, noun)} named"


def bands(distribution: Distribution) -> list[tuple[str, float]]:
    """The share of deletions in each band of changes: 0, 1, 2, 3–4, 5–8, …"""
    rows, low, high = [], 0, 0
    while distribution.total and low <= distribution.largest:
        high = min(high, distribution.largest)
        count = sum(n for changes, n in distribution.counts.items() if low <= changes <= high)
        rows.append((f"{low}–{high}" if low < high else str(low), count / distribution.total))
        low, high = high + 1, max(2 * high, 1)
    return rows
