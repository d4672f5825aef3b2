"""The public functions. Each takes whatever `as_graph` takes."""

import os
from contextlib import ExitStack
from dataclasses import replace
from typing import Any, Unpack

from .backends import open_engine
from .backends.choice import Workload
from .backends.protocol import Engine, matched_pairs, matching_weight
from .errors import InputError, real_number, whole_number
from .evaluate.budget import plan_job
from .evaluate.checkpoint import Checkpoint
from .evaluate.deletions import choose_deletions
from .evaluate.exact import exact_values
from .evaluate.measure import measure
from .evaluate.metrics import choose_metric
from .evaluate.optimum import maximum_size
from .evaluate.progress import Progress, step
from .evaluate.runner import Runner
from .limits import MAX_SEED, MAX_TRIALS, check_memory
from .options import Options, resolve
from .results import GraphInfo, Matching, Sensitivity
from .results.base import describe_engine
from .sources import as_graph


def info(graph: Any) -> GraphInfo:
    """Describe a graph, and what was dropped or merged to make it.

    >>> found = info([(1, 2), (2, 1), (3, 3)])
    >>> found.vertices, found.edges, found.reversed_rows, found.self_loops
    (3, 1, 1, 1)
    """
    return GraphInfo.of(as_graph(graph))


def match(
    graph: Any,
    *,
    algorithm: Any = "greedy",
    seed: int = 0,
    optimum: bool | None = None,
    **options: Unpack[Options],
) -> Matching:
    """Find a matching that moves little when the graph does, as long as the seed is kept.

    It is trial 0 of `match_batch` and `sensitivity`.

    >>> match("path:5").size
    2
    """
    chosen, resources = resolve(algorithm, options)
    graph = as_graph(graph)
    engine = open_engine(
        graph, chosen, seed, resources, lambda: Workload.of_matchings(graph, chosen, 1)
    )
    mates = engine.mates(range(1))[0]
    pairs = matched_pairs(mates)
    return Matching(
        **describe_engine(engine),
        maximum_size=maximum_size(graph, optimum),
        size=len(pairs),
        weight=matching_weight(graph, mates),
        pairs=graph.labels.rows(pairs),
    )


def match_batch(
    graph: Any,
    *,
    algorithm: Any = "greedy",
    trials: int = 1024,
    seed: int = 0,
    on_device: bool = False,
    progress: Progress | None = None,
    **options: Unpack[Options],
) -> Any:
    """Find one matching per trial.

    Args:
        on_device: Return a CuPy array that never visits the host. This needs a GPU. Its last
            writes may still be queued on the current stream, as with any CuPy result.

    Returns:
        Shape (trials, vertices): the index of each vertex's mate, or -1 if it is free. Indices
        are positions in `as_graph(graph).labels`.

    >>> match_batch([(10, 20)], trials=2).tolist()
    [[1, 0], [1, 0]]
    """
    return run_batch(graph, algorithm, trials, seed, on_device, progress, **options)[1]


def run_batch(
    graph: Any,
    algorithm: Any = "greedy",
    trials: int = 1024,
    seed: int = 0,
    on_device: bool = False,
    progress: Progress | None = None,
    **options: Unpack[Options],
) -> tuple[Engine, Any]:
    chosen, resources = resolve(algorithm, options)
    trials = whole_number("trials", trials, 1, MAX_TRIALS)
    graph = as_graph(graph)
    if not on_device:
        check_memory(4 * trials * graph.vertex_count, f"a batch of {trials:,} matchings")
    elif resources.backend in ("auto", "cuda"):
        resources = replace(resources, backend="cuda")
    else:
        raise InputError(f"on_device needs a GPU, which backend {resources.backend} does not use")
    engine: Any = open_engine(
        graph, chosen, seed, resources, lambda: Workload.of_matchings(graph, chosen, trials)
    )
    run = engine.device_mates if on_device else engine.mates
    mates = run(range(trials), step(progress, "Matching", trials))
    return engine, mates


def sensitivity(
    graph: Any,
    *,
    algorithm: Any = "greedy",
    delete: str = "edges",
    metric: str = "count",
    exact: bool = False,
    trials: int | None = None,
    seed: int = 0,
    sample: int | str | None = None,
    optimum: bool | None = None,
    only: Any = None,
    verify: int | None = None,
    precision: float | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    client: Any = None,
    progress: Progress | None = None,
    **options: Unpack[Options],
) -> Sensitivity:
    """Measure how many pairs of the matching are lost or gained when one thing is deleted.

    Each trial is one random order, used both with and without the deletion.

    Args:
        algorithm: A name, or your own matcher: a callable from a Graph and a seed to pairs.
        delete: `edges` or `vertices`.
        metric: `count` the changed pairs, sum their `weight`, or divide that by the deleted
            edge's (`normalized`).
        exact: Also find the true earth mover's distances, on a graph of up to 8 edges.
        trials: 1024 by default, and fewer where that would take over about a minute. Your own
            matcher gets one if it is seen to ignore its seed.
        sample: Delete only this many, chosen at random; the intervals allow for the choice. By
            default all, unless that would take over about a minute. `"all"` insists.
        optimum: Whether to find the maximum size too. By default, up to 500,000 edges.
        only: Delete only these: labels, pairs of labels, or a file with one per line.
        verify: Recompute this many (trial, deletion) pairs with the reference, and raise
            `VerificationError` if one differs. By default a few on a GPU, and none on the CPU.
        precision: Run until the average's interval is at most this wide. `trials` is then a cap.
        checkpoint: A file in which to save progress. The same call resumes from it.
        scheduler, client: The address of a Dask scheduler, or a Dask client, to run the trials on.
        progress: Called with a step's name, its work done and its work in all.

    >>> result = sensitivity("complete:4", trials=100_000)
    >>> result.average.low < 11 / 15 < result.average.high
    True
    """
    chosen, resources = resolve(algorithm, options)
    verify = None if verify is None else whole_number("verify", verify, 0, MAX_TRIALS)
    graph = as_graph(graph)
    seed = whole_number("seed", seed, 0, MAX_SEED)
    deletions, scale = choose_deletions(graph, delete, only), choose_metric(metric, graph, delete)
    if precision is not None:
        precision = real_number("precision", precision, 0, 1e300)
    saved = None if checkpoint is None else Checkpoint(checkpoint)
    plan = plan_job(
        graph, chosen, deletions, scale, seed, trials, sample, saved, until_precise=bool(precision)
    )
    chosen, trials, deletions = plan.algorithm, plan.trials, plan.deletions
    true_values = exact_values(graph, chosen, deletions, scale) if exact else None
    with ExitStack() as stack:
        if scheduler is None and client is None:
            engine = open_engine(graph, chosen, seed, resources, plan.estimate)
        else:
            from .backends.cluster import open_cluster

            engine = stack.enter_context(
                open_cluster(graph, chosen, seed, resources, scheduler, client)
            )
        if saved:
            saved.claim(engine, scale, deletions, trials)
        runner = Runner(engine, scale, saved)
        result = measure(
            runner, deletions, trials, precision, verify, maximum_size(graph, optimum), progress
        )
    return replace(result, exact=true_values)
