"""A comparison in words and rows, for the terminal and for its page."""

from itertools import groupby

from ..results import Comparison, Sensitivity
from .escaping import printable
from .wording import (
    CHANGES,
    duration,
    margins_note,
    percent,
    short,
    tried,
    with_margin,
    worst_found,
)

COLUMNS = (
    "Algorithm",
    "Of maximum size",
    "Weight",
    "Average",
    "Pair in use",
    "Worst found",
    "Time",
    "Tried",
    "Beaten by",
)


def answer(comparison: Comparison) -> str:
    chosen = [result for result in comparison.results if not comparison.beaten_by(result)]
    if not chosen:
        return "Every algorithm passed a limit on this graph."
    families = [list(members) for _, members in groupby(chosen, lambda r: r.algorithm)]
    names = map(_family, sorted(families, key=lambda members: members[0].average.mean))
    order = ", steadiest first" * (len(chosen) > 1)
    return f"Worth choosing on this graph{order}: {'; '.join(names)}."


def _family(members: list[Sensitivity]) -> str:
    """`layered with 1 or 2 phases`, where that tells them apart."""
    phases = [str(member.parameters.get("phases", "")) for member in members]
    if not all(phases) or len(set(phases)) < len(phases):
        return "; ".join(printable(member.title) for member in members)
    listed = " or ".join(filter(None, [", ".join(phases[:-1]), phases[-1]]))
    return f"{members[0].algorithm} with {listed} phase{'s' * (phases != ['1'])}"


def extremes(comparison: Comparison) -> str:
    """The two ends of the choice."""
    results, quality = comparison.results, comparison.quality
    steadiest = min(results, key=lambda r: (r.average.mean, -quality(r).mean))
    best = max(results, key=lambda r: (quality(r).mean, -r.average.mean))

    def told(result: Sensitivity) -> str:
        change = CHANGES[result.metric].format(short(result.average.mean))
        return (
            f"{printable(result.title)}: it reaches {percent(quality(result).mean)} of the maximum"
            f" size, and a deletion changes {change} on average."
        )

    if best is steadiest:
        return f"The best on both counts is {told(best)}"
    return f"The steadiest is {told(steadiest)} The fullest is {told(best)}"


def cells(comparison: Comparison, names: tuple[str, ...]) -> list[tuple[str, ...]]:
    """These of the COLUMNS, with a row per algorithm that ran."""
    rows = []
    for row in comparison.rows:
        if result := row.result:
            rivals = sorted(
                comparison.beaten_by(result), key=lambda r: bool(comparison.beaten_by(r))
            )
            values = (
                printable(row.title),
                percent(result.share_of_maximum or 0),
                short(result.weight.mean, 4) if result.weight else "",
                with_margin(result.average),
                with_margin(result.in_use) if result.in_use else "",
                worst_found(result, _searched_less(comparison, result)),
                duration(row.seconds_per_matching or 0),
                tried(result),
                printable(rivals[0].title) if rivals else "",
            )
            rows.append(tuple(values[COLUMNS.index(name)] for name in names))
    return rows


def _searched_less(comparison: Comparison, result: Sensitivity) -> bool:
    most_trials = max(other.trials for other in comparison.results)
    return result.sampled or (not result.deterministic and result.trials < most_trials)


def footer(comparison: Comparison) -> str:
    is_uneven = any(_searched_less(comparison, result) for result in comparison.results)
    caution = (
        " A worst marked ≥ comes from a sample or from fewer trials, which may miss worse, so do"
        " not rank by it; for equal searches, give --trials and --sample all."
    )
    return f"{margins_note(comparison.metric)} Time is for one matching.{caution * is_uneven}"


def absences(comparison: Comparison) -> list[str]:
    """Why some algorithms have no row."""
    notes = [f"{row.title} was refused: {row.refused}" for row in comparison.rows if row.refused]
    if comparison.unfinished:
        notes.append(f"Not finished: {'; '.join(comparison.unfinished)}.")
    return notes
