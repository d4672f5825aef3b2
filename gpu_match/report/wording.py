"""Numbers and labels as words, for every kind of report."""

import math
from collections.abc import Iterable

from ..results import Comparison, Distribution, Estimate, GraphInfo, Matching, Sensitivity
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


def short(value: float, digits: int = 3) -> str:
    return f"{value:,.0f}" if 10 ** (digits - 1) <= value < 1e15 else f"{value:.{digits}g}"


def duration(seconds: float) -> str:
    return f"{short(seconds)} s" if seconds >= 1 else f"{short(seconds * 1000)} ms"


def share_of_maximum(result: Matching | Sensitivity) -> str:
    if result.share_of_maximum is None:
        return ""
    return f"{percent(result.share_of_maximum)} of the maximum, {result.maximum_size:,}"


def figures(estimate: Estimate) -> tuple[str, str]:
    """The mean and the interval, to the digits that the interval's width supports."""
    width = estimate.high - estimate.low
    if not width:
        return short(estimate.mean, 4), "exact"
    digits = min(max(math.ceil(0.3 - math.log10(width)), 1), 8)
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
        f"Deleting one {noun} changes {short(result.average.mean)} pairs on average,"
        f" in a matching of about {result.size.mean:,.0f}."
        f" The worst {noun} found changes {short(result.worst.mean)}."
    )


def coverage(result: Sensitivity) -> str:
    """Which deletions the figures stand on."""
    noun = deleted_noun(result)
    if result.sampled:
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


def meaning(result: Sensitivity) -> str:
    counting = "Each pair lost or gained is one change."
    if result.deterministic:
        return f"{counting} The algorithm is deterministic, so each deletion's count is exact."
    return (
        f"{counting} Each trial keeps its random choices across the deletion, so this is the churn"
        " that you see with a fixed seed, and an upper bound on the algorithm's true sensitivity"
        " (the earth mover's distance)."
    )


def with_margin(estimate: Estimate) -> str:
    margin = max(estimate.high - estimate.mean, estimate.mean - estimate.low)
    return f"{short(estimate.mean)} ± {short(margin, 2)}" if margin else short(estimate.mean)


COMPARISON_HEADER = ("Algorithm", "Of maximum", "Average", "Worst found", "Time", "Tried")
COMPARISON_NOTE = (
    "Average and worst are pairs lost or gained per deletion, with 95% margins. Time is for one"
    " matching. Tried is trials × deletions; * marks a random sample of the deletions."
)


def comparison_rows(comparison: Comparison) -> list[tuple[str, ...]]:
    return [
        (
            printable(row.title),
            percent(row.result.share_of_maximum or 0),
            with_margin(row.result.average),
            with_margin(row.result.worst),
            duration(row.seconds_per_matching or 0),
            f"{row.result.trials:,}×{row.result.deletions:,}{'*' * row.result.sampled}",
        )
        for row in comparison.rows
        if row.result
    ]
