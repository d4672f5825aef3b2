"""`--events`, `--only` and `--previous` take what a graph's table may be."""

import gzip

import pandas as pd
import pytest

import gpu_match as gm
from tests.support.forms import lines, workbook
from tests.support.helpers import unordered

START = "mentor,pupil,fit\na,b,5\nc,d,5\n"
SAVED_AS = {
    "plain": lambda rows: lines(rows, ","),
    "titled": lambda rows: "Changes on Monday\n\n" + lines(rows, "\t"),
    "with Excel's hint": lambda rows: ("sep=;\n" + lines(rows, ";")).encode("utf-16"),
    "reordered": lambda rows: lines((row[::-1] for row in rows), ","),
    "with more columns": lambda rows: lines((["note", *row, "more"] for row in rows), ","),
    "compressed": lambda rows: gzip.compress(lines(rows).encode()),
    "workbook": lambda rows: workbook(sheet=[["A title"], *rows]),
    "Parquet": lambda rows: pd.DataFrame(rows[1:], columns=rows[0]).to_parquet(),
}


@pytest.fixture
def graph(write):
    return gm.read_graph(write(START, "start.csv"))


@pytest.mark.parametrize("form", SAVED_AS)
@pytest.mark.parametrize("ends", [["u", "v"], ["mentor", "pupil"]])
def test_each_list_in_each_form(graph, write, form, ends):
    events = write(SAVED_AS[form]([["op", *ends, "weight"], ["add", "b", "c", 90]]))
    replayed = gm.replay(graph, events=events, algorithm="maximum-weight")
    assert (replayed.steps, replayed.replacements) == (1, 3)
    pairs = write(SAVED_AS[form]([ends, ["a", "b"]]))
    assert unordered(gm.sensitivity(graph, only=pairs).table.deleted) == unordered(["ab"])
    changes = gm.match(graph, previous=pairs).changes
    assert (unordered(changes.gained), changes.lost) == (unordered(["cd"]), [])


@pytest.mark.parametrize(
    "content",
    [
        "op,u,v,weight\nadd,b,c,\nadd,d,e,90\n",
        "op,u,v,weight\nadd,b,c\n",
        "+,d,e,90\n+,b,c,\n",
        "+ d e\n+ b c n/a\n",
    ],
)
def test_a_blank_weight_in_an_event_is_an_error(graph, write, content):
    with pytest.raises(gm.InputError, match=r"line 2: .*weight is blank"):
        gm.replay(graph, events=write(content))


def test_only_an_added_edge_needs_a_weight(graph, write):
    events = write("op,u,v,weight\nremove,a,b,\nadd,z,,\nremove,c,,\n")
    assert gm.replay(graph, events=events).steps == 3


def test_a_title_without_a_header_is_announced(graph, write):
    with pytest.warns(gm.InputWarning, match="line 1: 'To check' was skipped"):
        assert gm.sensitivity(graph, only=write("To check\na,b\n")).deletions == 1


def test_a_list_of_vertices_with_other_columns(graph, write):
    path = write("Leavers\nreason,pupil\nmoved,b\nill,d\n")
    assert sorted(gm.sensitivity(graph, delete="vertices", only=path).table.deleted) == [
        ("b",),
        ("d",),
    ]


def test_a_label_that_looks_like_a_comment(write):
    path = write("# a note\n#tag\nx\n")
    assert gm.sensitivity([("#tag", "x")], delete="vertices", only=path).deletions == 2


@pytest.mark.parametrize(
    "content",
    [
        "worker,job,cost\na,b,5\nc,d,5\n",
        "Last week\nworker,job,cost\na,b,5\nc,d,5\n",
        "cost,worker,job\n5,a,b\n5,c,d\n",
        "km,worker,job\n1.5,a,b\n5,c,d\n",
        "date,worker,job,cost\n2026-05-01,a,b,5\n2026-05-01,c,d,5\n",
        ",worker,job,cost\n0,a,b,5\n1,c,d,5\n",
    ],
)
def test_a_header_with_another_files_names(graph, write, content):
    pairs = write(content)
    assert gm.match(graph, previous=pairs).changes.lost == []
    assert unordered(gm.sensitivity(graph, only=pairs).table.deleted) == unordered(["ab", "cd"])


def test_a_frame_of_previous_pairs_with_its_cost_first(graph):
    frame = pd.DataFrame({"cost": [5], "worker": ["a"], "job": ["b"]})
    assert gm.match(graph, previous=frame).changes.lost == []


def test_two_unknown_words_may_be_a_header_or_a_pair_that_left(graph, write):
    with pytest.warns(gm.InputWarning, match="line 1: 'worker' – 'job' .* if it is a header"):
        changes = gm.match(graph, previous=write("worker,job\na,b\n")).changes
    assert changes.lost == [("worker", "job")]
    assert gm.match(graph, previous=write("r7,d3\na,b\n")).changes.lost == [("r7", "d3")]
