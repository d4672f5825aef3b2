import gzip
import resource
import subprocess
import sys

import networkx as nx
import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyarrow import parquet
from scipy import io, sparse

import gpu_match as gm
from gpu_match.report.export import save_pairs
from tests.support.helpers import assert_refused, edges_of, unordered, weights_of
from tests.support.samples import SAMPLES, WEIGHTS

SAVED_AS = {
    "plain": str.encode,
    "mark and CRLF": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16 and CR": lambda text: text.replace("\n", "\r").encode("utf-16"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "padded": lambda text: ("\n" + text.replace("\n", " \n")).encode(),
}


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("form", SAVED_AS)
def test_each_format_is_detected_by_content(write, name, form):
    graph = gm.read_graph(write(SAVED_AS[form](SAMPLES[name]), "unnamed"))
    a, b, c, d = "1234" if "1" in graph.labels else ("ann", "bob", "cy", "dée e")
    assert set(graph.labels) == {a, b, c, d}
    assert weights_of(graph) == dict(zip(map(frozenset, [(a, b), (b, c)]), WEIGHTS, strict=True))
    assert graph.origin.directed == (name == "g.gr")


@pytest.mark.parametrize("name", [name for name in SAMPLES if name != "g.net"])
def test_a_file_that_lost_its_last_line_is_refused(write, name):
    assert_refused(write(SAMPLES[name].rstrip().rpartition("\n")[0], name), "line ")


@pytest.mark.filterwarnings("ignore::gpu_match.InputWarning")
@pytest.mark.parametrize("name", SAMPLES)
@settings(max_examples=120)
@given(
    at=st.integers(0, 400), cut=st.integers(0, 5), junk=st.text('019 -.e\n"[]<>*%#a', max_size=3)
)
def test_damage_never_crashes_a_reader(write, name, at, cut, junk):
    at %= len(SAMPLES[name])
    try:
        graph = gm.read_graph(write(SAMPLES[name][:at] + junk + SAMPLES[name][at + cut :], name))
    except gm.InputError as error:
        assert name in str(error)  # noqa: PT017
    else:
        assert len(set(graph.labels)) == graph.vertex_count


names = st.text("abé 0&<#", min_size=1, max_size=4).filter(lambda name: name == name.strip())
floats = st.floats(-1e6, 1e6)


@pytest.mark.parametrize("writer", [nx.write_gml, nx.write_graphml, nx.write_pajek])
@given(edges=st.lists(st.tuples(names, names, floats), min_size=1), alone=names)
def test_what_networkx_writes_is_read_back(tmp_path, writer, edges, alone):
    peer = nx.Graph()
    peer.add_weighted_edges_from(edges)
    peer.add_node(alone)
    writer(peer, tmp_path / "g")
    assert gm.read_graph(tmp_path / "g").fingerprint == gm.as_graph(peer).fingerprint


@pytest.mark.parametrize("dense", [False, True])
@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric", "hermitian"])
@given(seed=st.integers(0, 999), size=st.integers(2, 6))
def test_what_scipy_writes_is_read_back(tmp_path, dense, symmetry, seed, size):
    half = (
        np.random.default_rng(seed)
        .integers(-1, 3, (size, size + (symmetry == "general")))
        .astype(float)
    )
    matrix = {
        "general": lambda: half,
        "symmetric": lambda: half + half.T,
        "skew-symmetric": lambda: half - half.T,
    }.get(symmetry, lambda: half + half.T + 1j * (half - half.T))()
    io.mmwrite(tmp_path / "m.mtx", matrix if dense else sparse.coo_array(matrix), symmetry=symmetry)
    values = np.abs(matrix) if symmetry == "hermitian" else matrix
    expected = {
        frozenset([f"row:{r + 1}", f"column:{c + 1}"]): values[r, c] for r, c in np.argwhere(matrix)
    }
    assert weights_of(gm.read_graph(tmp_path / "m.mtx", bipartite=True)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("content", "pairs"),
    [
        (
            "*Network x\n*Vertices 3\n*Edgeslist\n1 2 3\n*Partition p\n*Vertices 3\n1\n",
            ["12", "13"],
        ),
        ('*vertices 3\n1 "a"\n2 "a"\n*arcs :1 "likes"\n1 2\n', ["12"]),
        ("*Vertices 3\n*Matrix\n0 1 0\n0 0 0\n0 2 0\n", ["12", "23"]),
        ("*Vertices 3 1\n*Matrix\n0 1\n", ["13"]),
        ("p edge 3 2\ne 1 2\ne 2 1\nn 1 5\ne 2 3\ne 3 2\n", ["12", "23"]),
        (
            'graph [ node [ id 1 label "a" ] node [ id 2 label "a" ]'
            " edge [ source 1 target 2 ] edge [ source 2 target 1 ] ]",
            ["12"],
        ),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 0\n", ["12"]),
    ],
)
def test_the_rest_of_each_format(write, content, pairs):
    assert edges_of(gm.read_graph(write(content))) == unordered(pairs)


def test_a_declared_xml_encoding(write):
    content = SAMPLES["g.graphml"].replace('"1.0"', '"1.0" encoding="ISO-8859-1"').encode("latin-1")
    assert "dée e" in gm.read_graph(write(content)).labels


@pytest.mark.parametrize(
    ("name", "old", "new", "phrases"),
    [
        ("g.mtx", "1.5", "1,5", ["line 4", "'1,5'"]),
        ("g.mtx", "3 2 -2", "3 2", ["line 5", "found 2"]),
        ("g.mtx", "3 2", "5 2", ["line 5", "1 to 4"]),
        ("g.gr", "a 3", "z 3", ["line 4"]),
        ("g.net", "2 3 -2", "2 9 -2", ["line 9", "'9'"]),
        ("g.net", "1.5", "heavy", ["line 8", "'heavy'"]),
        ("g.gml", "target 3", "target 9", ["line 7", "'9'"]),
        ("g.gml", "x 1", "x [ " * 200, ["line 4", "limit of 100"]),
        ("g.graphml", '"bob"/><node', '"ann"/><node', ["line 6", "repeats"]),
        ("g.graphml", "1.5", "<a>" * 200, ["line 5", "limit of 100"]),
    ],
)
def test_faults_name_their_line(write, name, old, new, phrases):
    assert_refused(write(SAMPLES[name].replace(old, new), name), *phrases)


def test_an_option_that_cannot_apply_is_refused(write):
    assert_refused(write(SAMPLES["g.gr"]), "--source does not apply", source=2)
    assert gm.read_graph(write(SAMPLES["g.gr"]), weight="none").weights is None


ENTITIES = "".join(f'<!ENTITY e{n} "{f"&e{n - 1};" * 10}">' for n in range(1, 12))


@pytest.mark.parametrize(
    "content",
    [
        "%%MatrixMarket matrix coordinate pattern general\n1000000000000 1000000000000 1\n1 2\n",
        "p edge 1000000000000 1\ne 1 2\n",
        "*Vertices 1000000000000\n*Edges\n",
        "% bip\n% 1 1000000000000 1\n1 1\n",
        f'<?xml version="1.0"?><!DOCTYPE g [<!ENTITY e0 "x">{ENTITIES}]><graphml>&e11;</graphml>',
    ],
    ids=["mtx", "dimacs", "pajek", "konect", "entities"],
)
def test_bombs_are_refused_under_a_memory_cap(write, content):
    done = subprocess.run(
        [sys.executable, "-m", "gpu_match", "info", write(content)],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9)),
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr.count("\n")) == (2, 1), done.stderr
    assert "limit" in done.stderr


def test_parquet(tmp_path, write):
    columns = {"kind": ["x", "y"], "to": [2**53 + 1, 7], "from": [7.0, 8.0], "fare": [0, 3]}
    parquet.write_table(pa.table(columns), tmp_path / "g")
    graph = gm.read_graph(tmp_path / "g")
    assert weights_of(graph) == {frozenset(["7", str(2**53 + 1)]): 0, frozenset("78"): 3}
    assert_refused(write((tmp_path / "g").read_bytes()[:-20]), "not a readable Parquet")
    matching = gm.match([("=1+1", "007")])
    save_pairs(matching, tmp_path / "pairs.parquet")
    assert edges_of(gm.read_graph(tmp_path / "pairs.parquet")) == unordered(matching.pairs)


def test_an_adjacency_list_of_blank_rows_has_no_header(write):
    assert gm.read_graph(write(",\n,\n"), format="adjacency", header=True).vertex_count == 0
