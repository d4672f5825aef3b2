"""`help()` and an editor are enough to use the library."""

import inspect
import re
import typing

import pandas as pd
import pytest

import gpu_match as gm
from gpu_match.cli import parser
from gpu_match.sources import ReadKeywords

CALLABLES = [name for name in gm.__all__ if name.islower()] + ["OnlineMatcher"]


@pytest.mark.parametrize("name", CALLABLES)
def test_every_parameter_has_a_type_and_a_description(name):
    public = getattr(gm, name)
    text = inspect.getdoc(public)
    described = {
        word.strip("*")
        for names in re.findall(r"(?m)^    ([\w*, ]+):", text)
        for word in names.split(", ")
    }
    hints = typing.get_type_hints(public.__init__ if inspect.isclass(public) else public)
    for parameter in inspect.signature(public).parameters:
        assert parameter in described
        assert hints[parameter] is not typing.Any
    assert "Raises:" in text
    assert "Returns:" in text or inspect.isclass(public)


@pytest.mark.parametrize("command", sorted(parser.COMMANDS.keys() - {"doctor"}))
def test_every_flag_is_a_keyword(command):
    keywords = inspect.signature(getattr(gm, command.replace("-", "_"))).parameters.keys()
    flags = set(parser.COMMANDS[command][2]) - parser.FLAGS["output"].keys()
    assert flags <= keywords | (
        ReadKeywords.__annotations__.keys() if "reading" in keywords else set()
    )


def test_read_graph_spells_out_the_reading_options():
    spelled = list(inspect.signature(gm.read_graph).parameters)[1:]
    assert spelled == list(ReadKeywords.__annotations__)


def test_reading_options_reach_every_function():
    frame = pd.DataFrame({"a": [1, 2], "b": [2, 1], "km": [3.0, 4.0], "fit": [5.0, 6.0]})
    reading = {"bipartite": True, "weight": "fit"}
    expected = gm.as_graph(frame, **reading).fingerprint
    for function in (gm.match, gm.sensitivity, gm.compare, gm.replay):
        assert function(frame, **reading).graph.fingerprint == expected
    assert gm.info(frame, **reading).fingerprint == expected
    assert gm.churn(frame, frame, **reading).new.fingerprint == expected
    assert gm.OnlineMatcher(frame, **reading).weight == 11
    assert gm.match_batch(frame, trials=1, **reading).shape == (1, 4)
    with pytest.raises(TypeError, match="unexpected keyword argument 'wieght'"):
        gm.match("path:3", wieght="fit")


def test_results_have_public_classes_and_write_their_own_files(tmp_path):
    result, matching = gm.sensitivity("path:5", trials=8), gm.match("path:5")
    assert (type(result), type(result.table)) == (gm.Sensitivity, gm.DeletionTable)
    result.save_report(str(tmp_path / "report.html"))
    result.save_table(tmp_path / "table.csv")
    matching.save_pairs(tmp_path / "pairs.parquet")
    assert (tmp_path / "report.html").read_text() == result.to_html()
    assert (
        pd.read_csv(tmp_path / "table.csv").mean_change.tolist()
        == result.table.mean_change.tolist()
    )
    assert gm.read_graph(tmp_path / "pairs.parquet").edge_count == matching.size
    with pytest.raises(gm.InputError, match="must end in"):
        result.save_table(tmp_path / "table.txt")
