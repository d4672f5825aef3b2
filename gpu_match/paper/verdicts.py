"""The rules that turn figures into verdicts."""

import math
from collections.abc import Sequence
from typing import Any

from ..graph import Graph
from ..report.wording import short
from ..results import Claim, Estimate

CONSISTENT, CONTRADICTED, UNTESTABLE = "consistent", "contradicted", "not testable at this size"
UNTESTED = "not tested"

# Growth is the exponent p in value ∝ size^p, between the first size and the last.
_FLAT_BELOW, _LINEAR_FROM = 0.2, 0.8


def exactly(value: float) -> Estimate:
    return Estimate(value, value, value)


def judged(name: str, statement: str, measurement: str, holds: bool, witness: str) -> Claim:
    if holds:
        return Claim(name, statement, measurement, CONSISTENT)
    return Claim(name, statement, measurement, CONTRADICTED, witness)


def growth(
    name: str,
    statement: str,
    setting: str,
    axis: str,
    series: dict[Any, Estimate],
    expected: str,
    can_contradict: bool = True,
) -> Claim:
    """`expected` is `flat` or `linear`. A contradiction needs the intervals to leave no doubt."""
    sizes, values = list(series), list(series.values())
    span = math.log(sizes[-1] / sizes[0])

    def exponent(first: float, last: float) -> float:
        return math.log(max(last, 1e-9) / max(first, 1e-9)) / span

    found = exponent(values[0].mean, values[-1].mean)
    if expected == "flat":
        holds, fails = found < _FLAT_BELOW, exponent(values[0].high, values[-1].low) > _LINEAR_FROM
    else:
        holds, fails = found > _LINEAR_FROM, exponent(values[0].low, values[-1].high) < _FLAT_BELOW
    verdict = CONSISTENT if holds else CONTRADICTED if fails and can_contradict else UNTESTABLE
    measurement = (
        f"{setting}: {_listed([value.mean for value in values])} at {axis} = {_listed(sizes)},"
        f" which grows as the power {found:.2f}"
    )
    witness = setting if verdict == CONTRADICTED else ""
    return Claim(
        name, statement, measurement, verdict, witness, axis, list(map(float, sizes)), values
    )


def _listed(values: Sequence[float]) -> str:
    return ", ".join(short(value).replace(",", "") for value in values)


def drawn(graph: Graph, deleted: Sequence[Any]) -> str:
    edges = [f"{u}–{v}" for u, v in graph.edge_labels()]
    if graph.weights is not None:
        edges = [f"{edge} ({weight:g})" for edge, weight in zip(edges, graph.weights, strict=True)]
    return f"edges {', '.join(edges)}; delete {'–'.join(map(str, deleted))}"
