"""One experiment per result of Yoshida and Zhou's paper."""

from __future__ import annotations

import time

from ..api.options import choose_resources
from ..errors import whole_number
from ..limits import MAX_SEED
from ..names import BackendName
from ..results import Claims
from ..trials.progress import Progress, step
from . import lower_bounds, upper_bounds
from .setup import Setup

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
    *,
    seed: int = 0,
    progress: Progress | None = None,
    backend: BackendName = "auto",
    threads: int | None = None,
    device: int | None = None,
    memory: int | str | None = None,
) -> Claims:
    """Test each of the paper's results, and compute a verdict from the measurement.

    Args:
        seed: From 0 to 2^64 − 1. It fixes every random choice.
        progress: Called with a step's name, its work done and its work in all.
        backend, threads, device, memory: Where to run, as for `match`.

    Returns:
        `claims`, each with its statement, its measurement and a verdict.

    Raises:
        InputError: An option cannot be used.
        BackendError: The backend that was asked for cannot run.
    """
    started, where = time.perf_counter(), vars(choose_resources(backend, threads, device, memory))
    setup = Setup(whole_number("seed", seed, 0, MAX_SEED), where)
    advance, found = step(progress, "Testing claims", len(EXPERIMENTS)), []
    for experiment in EXPERIMENTS:
        found.append(experiment(setup))
        advance(1)
    return Claims(setup.seed, time.perf_counter() - started, found)
