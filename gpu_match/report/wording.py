"""Numbers and labels as words, for every kind of report."""

import math
from collections import Counter
from collections.abc import Iterable

from ..graph import DeletionKind
from ..results import (
    Churn,
    Claims,
    Comparison,
    Distribution,
    Estimate,
    GraphInfo,
    Matching,
    Phase,
    Replay,
    Sensitivity,
    Survey,
)
from ..results.base import share
from .escaping import printable

_PLURALS = {"vertex": "vertices"}
CHANGES = {
    "count": "{} pairs",
    "weight": "pairs weighing {}",
    "normalized": "pairs weighing {} times as much as itself",
}


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun if count == 1 else _PLURALS.get(noun, f'{noun}s')}"


def joined(labels: Iterable[object]) -> str:
    return " – ".join(map(printable, labels))


def percent(part: float) -> str:
    if 0 < part < 0.001:
        return "<0.1%"
    return ">99.9%" if 0.999 < part < 1 else f"{part:.1%}"


def short(value: float, digits: int = 3) -> str:
    return f"{value:,.0f}" if 10 ** (digits - 1) <= value < 1e15 else f"{value:.{digits}g}"


def duration(seconds: float) -> str:
    return f"{short(seconds)} s" if seconds >= 1 else f"{short(seconds * 1000)} ms"


def share_of_maximum(result: Matching | Sensitivity) -> str:
    if result.share_of_maximum is None:
        return ""
    return f"{percent(result.share_of_maximum)} of the maximum, {result.maximum_size:,}"


def _decimals(width: float) -> int:
    return max(math.ceil(0.5 - math.log10(width)), 0)


def figures(estimate: Estimate) -> tuple[str, str]:
    """The mean and the interval, to the digits that the interval's width supports."""
    width = estimate.high - estimate.low
    if not width:
        return short(estimate.mean, 4), "exact"
    if not 1e-6 < width < 1e12:
        return short(estimate.mean, 4), f"{short(estimate.low, 4)} to {short(estimate.high, 4)}"
    digits = _decimals(width)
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
    done = [f"{counted(count, noun)} {fate}" for count, noun, fate in counts if count]
    return ["directed input taken as undirected"] * graph.directed + done


def deleted_noun(result: Sensitivity) -> str:
    return DeletionKind(result.delete).noun


def answer(result: Sensitivity) -> str:
    noun = deleted_noun(result)
    if not result.deletions:
        return f"The graph has no {noun} to delete, so nothing can change."
    return (
        f"Deleting one {noun} changes {CHANGES[result.metric].format(short(result.average.mean))}"
        f" on average, in a matching of about {result.size.mean:,.0f} pairs."
        f" For the worst {noun} found it is {short(result.worst.mean)}."
    )


def estimate_rows(result: Sensitivity) -> list[tuple[str, ...]]:
    """A name, a mean, its interval and a remark each."""
    rows: list[tuple[str, ...]] = [
        ("Matching size", *figures(result.size), share_of_maximum(result))
    ]
    if result.weight:
        rows.append(("Matching weight", *figures(result.weight), ""))
    if result.deletions:
        worst = f"{deleted_noun(result)} {joined(result.worst.deleted)}"
        rows.append(("Average sensitivity", *figures(result.average), coverage(result)))
        rows.append(("Worst deletion found", *figures(result.worst), worst))
    if result.deletions and not result.deterministic:
        bound = figures(result.worst.lower_bound)
        rows.append(("Lower bound for it", *bound, "the truth is between the two"))
    if result.exact and result.deletions:
        rows.append(("True average", short(result.exact.average, 6), "exact", "over every order"))
        rows.append(("True worst", short(result.exact.worst, 6), "exact", "over every order"))
    return rows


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
    if not 1e-6 < margin < 1e12:
        return f"{short(estimate.mean)} ± {short(margin, 2)}" if margin else short(estimate.mean)
    digits = _decimals(2 * margin)
    return f"{estimate.mean:,.{digits}f} ± {margin:,.{digits}f}"


COMPARISON_HEADER = ("Algorithm", "Of maximum", "Weight", "Average", "Worst found", "Time", "Tried")
MARGINS_NOTE = (
    "Average and worst measure the pairs lost or gained per deletion, with 95% margins."
    " Tried is trials × deletions; * marks a random sample of the deletions."
)
COMPARISON_NOTE = f"{MARGINS_NOTE} Time is for one matching."


def comparison_rows(comparison: Comparison) -> list[tuple[str, ...]]:
    return [
        (
            printable(row.title),
            percent(row.result.share_of_maximum or 0),
            short(row.result.weight.mean, 4) if row.result.weight else "",
            with_margin(row.result.average),
            with_margin(row.result.worst),
            duration(row.seconds_per_matching or 0),
            tried(row.result),
        )
        for row in comparison.rows
        if row.result
    ]


def comparison_notes(comparison: Comparison) -> list[str]:
    """Why some algorithms have no row."""
    notes = [f"{row.title} was refused: {row.refused}" for row in comparison.rows if row.refused]
    if comparison.unfinished:
        notes.append(f"Not finished: {'; '.join(comparison.unfinished)}.")
    return notes


def replay_answer(replay: Replay) -> str:
    lowest = min((point.share_of_maximum for point in replay.snapshots), default=1.0)
    return (
        f"{counted(replay.steps, 'step')} replaced {counted(replay.replacements, 'pair')},"
        f" {short(replay.per_step)} per step and at most {replay.distribution.largest:,}."
        f" At each check the matching held at least {percent(lowest)} of the maximum."
    )


REPLAY_HEADER = ("Step", "Replacements", "Pairs", "Of maximum")


def replay_rows(replay: Replay) -> list[tuple[str, ...]]:
    return [
        (f"{at.step:,}", f"{at.replacements:,}", f"{at.size:,}", percent(at.share_of_maximum))
        for at in replay.snapshots
    ]


def claims_answer(claims: Claims) -> str:
    verdicts = Counter(claim.verdict for claim in claims.claims)
    listed = ", ".join(f"{count} {verdict}" for verdict, count in verdicts.most_common())
    return f"Of the paper's {counted(len(claims.claims), 'claim')}: {listed}."


SURVEY_HEADER = ("Graph", "Vertices", "Edges", "Pairs", "Average", "Worst found", "Tried")


def survey_rows(survey: Survey) -> list[tuple[str, ...]]:
    def cells(result: Sensitivity | None) -> tuple[str, ...]:
        if result is None:
            return "", "", "", "failed", "", ""
        counts = f"{result.graph.vertices:,}", f"{result.graph.edges:,}", f"{result.size.mean:,.1f}"
        return *counts, with_margin(result.average), with_margin(result.worst), tried(result)

    return [(printable(row.graph), *cells(row.result)) for row in survey.rows]


def tried(result: Sensitivity) -> str:
    return f"{result.trials:,}×{result.deletions:,}{'*' * result.sampled}"


PHASE_HEADER = ("After", "Pairs", "Of maximum", "Average pairs changed")


def phase_rows(result: Sensitivity) -> list[tuple[str, ...]]:
    def row(number: int, phase: Phase) -> tuple[str, ...]:
        part = share(phase.size.mean, result.maximum_size)
        name = f"phase {number}" if number else "greedy"
        return (
            name,
            with_margin(phase.size),
            "" if part is None else percent(part),
            with_margin(phase.average),
        )

    return [row(*numbered) for numbered in enumerate(result.phases)]


CHURN_HEADER = ("Algorithm", "Pairs before", "Pairs after", "Broken", "Formed")


def churn_rows(churn: Churn) -> list[tuple[str, ...]]:
    return [
        (
            printable(side.title),
            *(f"{n:,}" for n in (side.old_size, side.new_size, len(side.broken), len(side.formed))),
        )
        for side in (churn.stable, churn.exact)
    ]


def quantiles(spread: Distribution) -> str:
    within = (f"{part * 100:g}% within {spread.quantile(part):,}" for part in (0.9, 0.99, 0.999))
    return f"Median {spread.quantile(0.5):,}, {', '.join(within)}, largest seen {spread.largest:,}."
