"""Output that joins back to its input."""

import csv
import io

import numpy as np
import pandas as pd
import pytest

import gpu_match as gm


@pytest.fixture
def reviews():
    random = np.random.default_rng(0)
    ends = sorted({(int(r), int(p)) for r, p in random.integers(0, [40, 30], (200, 2))})
    frame = pd.DataFrame(ends, columns=["reviewer", "paper"])
    return frame.assign(fit=random.integers(1, 100, len(frame)) / 4)


def named(frame):
    return frame.assign(reviewer="r" + frame.reviewer.astype(str), paper=frame.paper + 1000)


@pytest.mark.parametrize("bipartite", [False, True])
def test_the_frame_joins_back(reviews, bipartite):
    given = reviews if bipartite else named(reviews)
    found = gm.match(given, algorithm="maximum-weight", bipartite=bipartite)
    frame = found.to_frame()
    assert list(frame.columns) == ["reviewer", "paper", "fit"]
    assert len(frame.merge(given)) == len(frame) == found.size
    assert frame.fit.sum() == found.weight


def test_a_graph_without_sides_joins_back_too():
    given = pd.DataFrame({"a": [1, 3, 3, 4, 5], "b": [2, 2, 1, 3, 4], "minutes": [9, 1, 1, 9, 1]})
    assert len(gm.match(given, algorithm="maximum-weight").to_frame().merge(given)) == 2


def test_the_unmatched_stay_on_their_side(reviews):
    found = gm.match(reviews, bipartite=True)
    frame = found.to_frame(unmatched=True)
    for side in ("reviewer", "paper"):
        assert sorted(frame[side].dropna()) == sorted(set(reviews[side]))
        assert frame[side].dtype.kind == "i"
    assert frame.fit.notna().sum() == found.size < len(frame)


@pytest.mark.parametrize("bipartite", [False, True])
def test_the_commands_keep_each_side_in_its_column(cli, tmp_path, reviews, bipartite):
    given = reviews if bipartite else named(reviews)
    given.to_csv(tmp_path / "fit.csv", index=False)
    command = "match", "fit.csv", *["--bipartite"] * bipartite
    _, *piped = csv.reader(io.StringIO(cli(*command).stdout))
    assert all(first.startswith("left:" if bipartite else "r") for first, _ in piped)
    cli(*command, "--table", "pairs.csv")
    assert len(pd.read_csv(tmp_path / "pairs.csv").merge(given)) == len(piped)


def test_names_and_labels_stay_text_in_a_spreadsheet(write, tmp_path):
    found = gm.match(write("=who,@whom,fit\n=1+1,+2,3\n"))
    found.save_table(tmp_path / "pairs.csv")
    assert (tmp_path / "pairs.csv").read_text().split() == ["'=who,'@whom,fit", "'=1+1,'+2,3.0"]


def test_a_loaded_result_says_that_it_lacks_the_columns():
    with pytest.raises(gm.InputError, match="--table"):
        gm.load_result(gm.match("path:4").to_dict()).to_frame()
