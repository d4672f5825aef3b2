"""The paper's claims that some sensitivity is unavoidable. Experiments can only try examples."""

from dataclasses import replace
from itertools import pairwise

from cpu_reference.greedy import changed_edges

from ..results import Claim
from .setup import Setup
from .verdicts import CONSISTENT, UNTESTABLE, exactly, growth


def exact_matching(setup: Setup) -> Claim:
    return growth(
        "Exact matching",
        "Any algorithm for the exact maximum has sensitivity Ω(n).",
        "worst edge for maximum, on even cycles",
        "n",
        {
            n: exactly(setup.measure(f"cycle:{n}", algorithm="maximum").worst.mean)
            for n in (20, 200, 2000)
        },
        "linear",
    )


def inverse_epsilon(setup: Setup) -> Claim:
    """With k phases, ε is 1/(k+2), and a cycle of 2k+2 vertices is matched perfectly."""
    series = {
        phases + 2: setup.measure(
            f"cycle:{2 * phases + 2}", algorithm="short-paths", phases=phases
        ).worst.lower_bound
        for phases in (2, 6, 14, 30)
    }
    return growth(
        "The Ω(1/ε) bound",
        "Any (1−ε)-approximation has sensitivity Ω(1/ε).",
        "lower bound for the worst edge under short-paths, on the cycle of 2/ε − 2 vertices",
        "1/ε",
        series,
        "linear",
    )


def fixed_order(setup: Setup) -> Claim:
    def first_edge(n: int) -> float:
        return len(changed_edges(list(pairwise(range(n))), (0, 1)))

    return growth(
        "A fixed order",
        "Greedy in any fixed order has sensitivity Ω(n).",
        "deleting the first edge of a path whose edges come in order",
        "n",
        {n: exactly(first_edge(n)) for n in (100, 1000, 10_000, 100_000)},
        "linear",
    )


def iterated_logarithm(setup: Setup) -> Claim:
    def log_star(n: int) -> int:
        return 0 if n <= 1 else 1 + log_star((n - 1).bit_length())

    sizes = (16, 1000, 20_000)
    series = {
        n: exactly(setup.measure(f"cycle:{n}", algorithm="coloring", sample=200).worst.mean)
        for n in sizes
    }
    claim = growth(
        "The log* lower bound",
        "Any deterministic constant-factor approximation has sensitivity Ω(log* n).",
        "worst of up to 200 edges under coloring, on cycles",
        "n",
        series,
        "flat",
    )
    first, last = log_star(sizes[0]), log_star(sizes[-1])
    # Unless log* n at least doubles, it cannot be told from a constant.
    grew = last >= 2 * first and series[sizes[-1]].mean > series[sizes[0]].mean
    measurement = f"{claim.measurement}; log* n only goes from {first} to {last}"
    return replace(
        claim, measurement=measurement, verdict=CONSISTENT if grew else UNTESTABLE, witness=""
    )
