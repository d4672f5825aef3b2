"""What a result says about weight: its share of the best, and doubts about the settings."""

import pytest
from hypothesis import given, settings

import gpu_match as gm
from gpu_match.algorithms.weight_classes import WeightClasses
from gpu_match.algorithms.weight_thresholds import WeightThresholds
from gpu_match.backends.cpu import CpuEngine
from gpu_match.backends.cuda.engine import CudaEngine
from tests.support.helpers import ROOT, assert_equals_reference, seeds, weighted_graphs

RIDERS = ROOT / "examples" / "riders.csv"
CROSSED = "from,to,score\nA,X,0.99\nB,Y,0.99\nA,Y,0.34\nB,X,0.34\n"
CHEAPEST_FIRST = [WeightClasses(minimize=True), WeightThresholds(minimize=True)]


def test_a_poor_weight_is_not_called_the_maximum(cli, write):
    command = "match", write(CROSSED), "--algorithm", "weight-classes", "--seed", 1
    printed = " ".join(cli(*command).stderr.split())
    assert "Total weight 0.68: 34.3% of the maximum weight, 1.98" in printed
    assert "100.0% of the maximum size" in printed
    assert "the weights barely matter" in printed


def test_a_fine_alpha_draws_no_note(write):
    found = gm.match(write(CROSSED), algorithm="weight-classes", alpha=1.05)
    assert (found.share_of_maximum_weight, found.notes) == (1, [])


@pytest.mark.parametrize("command", ["sensitivity", "compare", "churn", "replay", "match"])
def test_every_summary_and_report_gives_the_share_of_the_best_weight(cli, tmp_path, command):
    more = {"churn": [RIDERS], "sensitivity": ["--trials", 8], "compare": ["--trials", 4]}
    printed = cli(command, RIDERS, *more.get(command, []), "--report", "page.html").stdout
    assert "weight" in printed.lower().partition("maximum")[2]
    assert "f maximum weight" in (tmp_path / "page.html").read_text().replace("f the", "f")


def test_compare_goes_by_weight_and_has_a_fine_alpha():
    found = gm.compare(RIDERS, delete="vertices", trials=32)
    shares = {result.title: result.share_of_maximum_weight for result in found.results}
    assert (found.maximum_weight, shares["maximum-weight"]) == (1065, 1)
    assert shares["maximum"] < 0.5 < shares["weight-classes"] < shares["weight-classes, alpha 1.05"]
    assert "maximum" not in found.worth_choosing
    assert found.plot().axes[0].get_xlabel() == "Share of the maximum weight"


@pytest.mark.parametrize("name", ["cost", "Distance (km)", "unitPrice"])
def test_maximising_a_cost_draws_a_warning(write, name):
    path = write(f"from,to,{name}\na,x,1\na,y,90\nb,x,90\nb,y,1\n")
    with pytest.warns(gm.InputWarning, match="will be maximised.*--minimize"):
        assert gm.match(path, algorithm="weight-classes").weight == 180
    assert gm.match(path, algorithm="weight-classes", minimize=True).weight == 2
    assert gm.match(path, minimize=True).algorithm == "maximum-weight"


def test_a_saving_is_not_taken_for_a_cost(write):
    assert gm.match(write("from,to,cost_saved\na,b,3\n"), algorithm="maximum-weight").weight == 3


def test_weights_that_are_all_negative_draw_a_warning():
    with pytest.warns(gm.InputWarning, match="every weight is negative"):
        assert gm.match([(1, 2, -3), (2, 3, -1)], algorithm="maximum-weight").size == 0


def test_minimize_puts_pairs_before_cost():
    assert gm.match([(1, 2, 50), (2, 3, -9), (3, 4, 50)], minimize=True).weight == 100


def test_minimize_needs_an_algorithm_that_reads_weights():
    with pytest.raises(gm.InputError, match="minimize applies to"):
        gm.match(RIDERS, algorithm="greedy", minimize=True)
    for function in (gm.match, gm.sensitivity, gm.compare):
        with pytest.raises(gm.InputError, match="True or False"):
            function(RIDERS, minimize="no")


@pytest.mark.parametrize("algorithm", CHEAPEST_FIRST, ids=lambda algorithm: algorithm.name)
@given(graph=weighted_graphs(), seed=seeds)
def test_cheapest_first_equals_the_reference(algorithm, graph, seed):
    assert_equals_reference(CpuEngine(graph, algorithm, seed, 1), range(3))
    found = gm.match(graph, algorithm=algorithm.name, minimize=True, seed=seed)
    assert found.share_of_maximum >= (1 / 2 if algorithm.name == "weight-classes" else 1 / 4)


@settings(max_examples=4)
@given(graph=weighted_graphs(), seed=seeds)
def test_cheapest_first_on_cuda(device, graph, seed):
    assert_equals_reference(CudaEngine(graph, WeightClasses(minimize=True), seed, device), range(2))
