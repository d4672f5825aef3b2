"""Samples the deletions where the changes are. docs/statistics.md gives the reasoning."""

import numpy as np
from numpy.typing import NDArray

from ..algorithms import Algorithm
from ..algorithms.custom import Custom
from ..backends import Resources, open_engine
from ..backends.cpu import CpuEngine
from ..graph import DeletionKind, Graph, usable_weights
from ..trials.deletions import Deletions
from .metrics import Metric

_PILOT_TRIALS = range(2**40, 2**40 + 4)  # far from those that are measured
_EVEN_SHARE = 0.25  # of the sample, in case the guesses below are poor
_NO_PART = 1e-12  # the importance of what changes nothing: it is taken only to fill the sample


def favours_some(graph: Graph, algorithm: Algorithm, metric: Metric) -> bool:
    """Otherwise every deletion is in use now and then, and an even sample serves."""
    is_weighed = metric.name != "count" and graph.weights is not None
    return is_weighed or _has_fixed_pairs(graph, algorithm)


def _has_fixed_pairs(graph: Graph, algorithm: Algorithm) -> bool:
    """Whether some edges may be matched in every trial, and others in none."""
    follows_weights = graph.weights is not None and not algorithm.ignores_weights
    return algorithm.deterministic or follows_weights or isinstance(algorithm, Custom)


def uneven_sample(
    graph: Graph, algorithm: Algorithm, metric: Metric, seed: int, deletions: Deletions, count: int
) -> Deletions:
    engine = open_engine(graph, algorithm, seed, Resources("cpu", threads=1))
    can_matter = np.ones(len(deletions))
    if algorithm.deterministic and isinstance(engine, CpuEngine):
        can_matter = engine.had_a_part(0, deletions).astype(float)
    likelihood = _shares(can_matter)
    if _has_fixed_pairs(graph, algorithm):
        mates = engine.mates(range(1) if algorithm.deterministic else _PILOT_TRIALS)
        partners = mates[:, deletions.ends[:, 0]]
        is_edge = deletions.kind is DeletionKind.EDGES
        in_use = partners == deletions.ends[:, 1] if is_edge else partners >= 0
        likelihood = likelihood + 2 * _shares(in_use.sum(axis=0))
    guess = _shares(likelihood * _worth(graph, algorithm, metric, deletions))
    importance = (1 - _EVEN_SHARE) * guess + _EVEN_SHARE * _shares(can_matter)
    return deletions.uneven_sample(graph, count, seed, importance + _NO_PART / len(deletions))


def _worth(
    graph: Graph, algorithm: Algorithm, metric: Metric, deletions: Deletions
) -> NDArray[np.float64]:
    """Roughly what each deletion's changes weigh when it is in use, on some scale."""
    if metric.name == "count":
        return np.ones(len(deletions))
    weights = np.abs(usable_weights(graph))
    weights = weights / (weights.max(initial=0) or 1)
    ends, at_ends = graph.edges.ravel(), np.repeat(weights, 2)
    if algorithm.ignores_weights:  # then any edge nearby may change, and some far away
        near = np.bincount(ends, at_ends, graph.vertex_count) / np.maximum(graph.degrees, 1)
        anywhere = np.cumsum(weights)[-1:].sum() / max(len(weights), 1)  # summed as in _shares
        others = near[deletions.ends].sum(axis=1) + anywhere
    else:
        others = np.zeros(len(deletions))
    if deletions.kind is DeletionKind.VERTICES:
        heaviest = np.zeros(graph.vertex_count)
        np.maximum.at(heaviest, ends, at_ends)
        return np.asarray(others if algorithm.ignores_weights else heaviest[deletions.ends[:, 0]])
    own = weights[deletions.numbers_at(np.arange(len(deletions)))]
    divisor = np.maximum(own, 1e-200) if metric.name == "normalized" else 1
    return np.asarray((own + others) / divisor)


def _shares(values: NDArray[np.generic]) -> NDArray[np.float64]:
    """By a running sum, which rounds alike on every machine."""
    sizes = values.astype(np.float64)
    return np.asarray(sizes / (np.cumsum(sizes)[-1] or 1))
