"""The paper's claims that some sensitivity is unavoidable. Experiments can only try examples."""

from itertools import pairwise

from cpu_reference.greedy import changed_edges

from ..results import Claim
from .setup import Setup
from .verdicts import UNTESTED, exactly, growth


def exact_matching(setup: Setup) -> Claim:
    return growth(
        "Exact matching",
        "Any algorithm for the exact maximum has sensitivity Ω(n).",
        "worst edge for maximum, on even cycles",
        "n",
        {
            n: exactly(setup.measure(f"cycle:{n}", algorithm="maximum", sample="all").worst.mean)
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
    return Claim(
        "The log* lower bound",
        "Any deterministic constant-factor approximation has sensitivity Ω(log* n).",
        "nothing: log* n is 4 for every n from 17 to 65,536, and 5 for any larger graph that could"
        " be stored, so no experiment can tell it from a constant",
        UNTESTED,
    )
