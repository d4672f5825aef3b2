import sys

import pytest

import gpu_match as gm
from gpu_match import cli
from gpu_match.backends.cpu import CpuEngine
from gpu_match.evaluate import verify
from gpu_match.trials.tally import CHANGES


def test_checks_changed_and_unchanged_pairs(monkeypatch):
    checked = {}
    recompute = verify.changed_edges

    def spy(engine, trial, single):
        changed = recompute(engine, trial, single)
        if engine.backend == "reference":
            checked[trial, *single.numbers] = changed
        return changed

    monkeypatch.setattr(verify, "changed_edges", spy)
    assert gm.sensitivity("complete:40", trials=100, verify=37).verified == len(checked) == 37
    assert 25 < sum(map(bool, checked.values())) < 37


def test_cannot_check_more_pairs_than_exist():
    assert gm.sensitivity("path:4", trials=2, verify=100).verified == 6


def test_the_reference_does_not_vouch_for_itself():
    with pytest.warns(gm.InputWarning, match="nothing was verified"):
        assert gm.sensitivity("path:4", trials=2, verify=3, backend="reference").verified == 0


def wrong_edges(engine, trials, deletions, into, *rest, real=CpuEngine.tally):
    real(engine, trials, deletions, into, *rest)
    for listener in into.listeners:
        listener.gains.clear()


def wrong_counts(engine, trials, deletions, into, *rest, real=CpuEngine.tally):
    real(engine, trials, deletions, into, *rest)
    into.sums[:, CHANGES] *= 2


def wrong_in_bulk(engine, trials, deletions, into, *rest, real=CpuEngine.tally):
    real(
        CpuEngine(engine.graph, engine.algorithm, engine.seed + (len(trials) > 1), 1),
        trials,
        deletions,
        into,
    )


def wrong_mates(engine, trials, real=CpuEngine.mates):
    return real(engine, range(trials.start + 1, trials.stop + 1))


@pytest.mark.parametrize(
    ("method", "fault", "phrase"),
    [
        ("tally", wrong_edges, "changed pairs differ"),
        ("tally", wrong_counts, "it counted"),
        ("tally", wrong_in_bulk, "differ from those of its replay"),
        ("mates", wrong_mates, "matchings differ"),
    ],
)
def test_a_fault_exits_1_and_names_the_pair(monkeypatch, capsys, method, fault, phrase):
    monkeypatch.setattr(CpuEngine, method, fault)
    arguments = "gpu-match sensitivity grid:9x9 --backend cpu --verify 4 --seed 5"
    monkeypatch.setattr(sys, "argv", arguments.split())
    with pytest.raises(SystemExit) as exit:
        cli.main()
    assert exit.value.code == 1
    printed = capsys.readouterr()
    assert not printed.out
    for part in ("seed 5, trial ", "deleting edge ", phrase):
        assert part in printed.err
