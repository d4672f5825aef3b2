"""One experiment per result of Yoshida and Zhou's paper. docs/claims.md discusses them."""

import time
from typing import Unpack

from ..errors import InputError, whole_number
from ..evaluate.progress import Progress, step
from ..limits import MAX_SEED
from ..options import Options, split_options
from ..results import Claims
from . import lower_bounds, upper_bounds
from .lab import Lab

EXPERIMENTS = (
    upper_bounds.greedy_edges,
    upper_bounds.greedy_vertices,
    upper_bounds.approximation,
    upper_bounds.against_size,
    upper_bounds.against_degree,
    lower_bounds.exact_matching,
    lower_bounds.inverse_epsilon,
    lower_bounds.fixed_order,
    upper_bounds.deterministic,
    lower_bounds.iterated_logarithm,
    upper_bounds.online,
    upper_bounds.weighted_ratio,
    upper_bounds.normalized,
)


def claims(
    *, seed: int = 0, progress: Progress | None = None, **options: Unpack[Options]
) -> Claims:
    """Test each of the paper's results, and compute a verdict from the measurement."""
    if settings := split_options(options)[0]:
        raise InputError(f"claims sets {min(settings)} itself")
    started, lab = time.perf_counter(), Lab(whole_number("seed", seed, 0, MAX_SEED), options)
    advance, found = step(progress, "Testing claims", len(EXPERIMENTS)), []
    for experiment in EXPERIMENTS:
        found.append(experiment(lab))
        advance(1)
    return Claims(lab.seed, time.perf_counter() - started, found)
