"""Each experiment, fed figures that go against its claim and figures that bear it out."""

import re
from types import SimpleNamespace

import numpy as np
import pytest

from gpu_match.paper import lower_bounds, upper_bounds
from gpu_match.paper.claims import EXPERIMENTS
from gpu_match.paper.verdicts import exactly
from gpu_match.results import ExactRow


def size_of(graph, place=0):
    if isinstance(graph, str):
        return int(re.findall(r"\d+", graph)[place])
    return 1 if graph.weights is None else graph.weights.max()


def measuring(figure):
    """A stand-in for Setup, whose every figure is this function of the graph."""

    def measure(graph, **_):
        value = exactly(figure(graph))
        worst = SimpleNamespace(mean=value.mean, lower_bound=value)
        exact = SimpleNamespace(rows=[ExactRow([0], value.mean, value.mean)])
        return SimpleNamespace(average=value, worst=worst, exact=exact)

    return lambda _: SimpleNamespace(seed=0, options={}, measure=measure)


def patching(module, name, stand_in):
    def setup(monkeypatch):
        monkeypatch.setattr(module, name, stand_in)
        return SimpleNamespace(seed=0, options={})

    return setup


def batch(mate):
    return patching(upper_bounds, "match_batch", lambda g, **_: np.full((1, g.vertex_count), mate))


def replayed(per_step):
    return patching(upper_bounds, "replay", lambda g, **_: SimpleNamespace(per_step=per_step(g)))


def weighing(weight):
    return patching(upper_bounds, "match", lambda *_, **__: SimpleNamespace(weight=weight))


def changing(edges):
    return patching(lower_bounds, "changed_edges", lambda order, _: order[:edges])


FLAT, GROWING = measuring(lambda _: 1), measuring(size_of)
# What bears each claim out, and what goes against it.
DATA = {
    upper_bounds.greedy_edges: (FLAT, measuring(lambda _: 1.5)),
    upper_bounds.greedy_vertices: (FLAT, measuring(lambda g: 1 + isinstance(g, str))),
    upper_bounds.approximation: (batch(1), batch(-1)),
    upper_bounds.against_size: (FLAT, GROWING),
    upper_bounds.against_degree: (FLAT, measuring(lambda graph: size_of(graph, 1))),
    lower_bounds.exact_matching: (GROWING, FLAT),
    lower_bounds.inverse_epsilon: (GROWING, FLAT),
    lower_bounds.fixed_order: (changing(None), changing(1)),
    upper_bounds.deterministic: (FLAT, GROWING),
    upper_bounds.online: (replayed(lambda _: 5), replayed(size_of)),
    upper_bounds.weighted_ratio: (weighing(1e9), weighing(1)),
    upper_bounds.normalized: (FLAT, GROWING),
}


@pytest.mark.parametrize("experiment", [row[0] for row in EXPERIMENTS])
def test_the_verdict_follows_the_data(experiment, monkeypatch):
    if experiment is lower_bounds.iterated_logarithm:
        assert experiment(None).verdict == "not tested"
        return
    # The bound by degree is so high that growth can only leave it in doubt.
    against = (
        "not testable at this size" if experiment is upper_bounds.against_degree else "contradicted"
    )
    assert [experiment(setup(monkeypatch)).verdict for setup in DATA[experiment]] == [
        "consistent",
        against,
    ]
