import bz2
import csv
import gzip
import io
import lzma

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gpu_match as gm
from gpu_match.sources import text
from gpu_match.sources.formats import edge_list
from gpu_match.sources.tables import arrow_rows
from tests.support.helpers import assert_refused, edges_of, unordered, weights_of

CLEAN = "source,target,weight\nZoë,bob,1.5\nbob,New York,2000\nNew York,Zoë,-3\n"
WEIGHTS = {
    frozenset(["Zoë", "bob"]): 1.5,
    frozenset(["bob", "New York"]): 2000,
    frozenset(["New York", "Zoë"]): -3,
}


@pytest.fixture(params=["python", "arrow", "arrow in small blocks"], autouse=True)
def parser(request, monkeypatch):
    """Every file must read the same through the fast path."""
    if request.param != "python":
        monkeypatch.setattr(edge_list, "_ARROW_FROM_BYTES", 0)
    if request.param == "arrow in small blocks":
        monkeypatch.setattr(text, "_BLOCK_BYTES", 5)


SAVED_FORMS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no final newline": CLEAN.rstrip(),
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "thousands": CLEAN.replace("2000", '"2,000"'),
    "Excel's hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "padding": CLEAN.replace(",", " , "),
    "blank rows": "\n" + CLEAN.replace("\n", "\n\n,,\n"),
    "comments": "# one, two\n" + CLEAN.replace("\nbob", '\n# "three\nbob'),
    "title": "Pairs, as of May\n\n" + CLEAN,
    "upper-case header": CLEAN.replace("source,target,weight", "SOURCE,TARGET,WEIGHT"),
    "unfamiliar header": CLEAN.replace("source,target,weight", "mentor,mentee,hours"),
    "no header": CLEAN.partition("\n")[2],
    "joined files": CLEAN + "\ufeff" + CLEAN,
    "trailing commas": CLEAN.replace("\n", ",\n"),
    "row numbers": ",a,b,hours\n0,Zoë,bob,1.5\n1,bob,New York,2000\n2,New York,Zoë,-3\n",
    "an id first": "edge_id,a,b,hours\n1,Zoë,bob,1.5\n2,bob,New York,2000\n3,New York,Zoë,-3\n",
    "other order": "weight,to,note,from\n1.5,Zoë,,bob\n2e3,bob,x,New York\n-3,New York,,Zoë\n",
    "spaces and quotes": '  Zoë   bob 1.5\nbob "New York"\t2000 \n"New York" Zoë -3 # remark\n',
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
}


@pytest.mark.parametrize("form", SAVED_FORMS)
def test_saved_forms(write, form):
    assert weights_of(gm.read_graph(write(SAVED_FORMS[form]))) == WEIGHTS


def test_a_code_page_is_never_guessed_silently(write):
    with pytest.warns(gm.InputWarning, match="line 2.*Windows-1252"):
        assert weights_of(gm.read_graph(write(CLEAN.encode("cp1252")))) == WEIGHTS
    graph = gm.read_graph(write("Юля Оля\n".encode("cp1251")), encoding="cp1251")
    assert set(graph.labels) == {"Юля", "Оля"}


def test_loops_and_repeats_are_counted(write):
    with pytest.warns(gm.InputWarning, match="'1' – '2'.*--duplicates"):
        graph = gm.read_graph(write("# SNAP\n1\t2\t5\n2\t1\t7\n1\t2\t6\n3 3 1\n2\t4\t0\n"))
    found = gm.info(graph)
    assert (found.vertices, found.edges, found.isolated_vertices) == (4, 2, 1)
    assert (found.self_loops, found.repeated_rows, found.reversed_rows) == (1, 1, 1)
    assert weights_of(graph) == {frozenset("12"): 7, frozenset("24"): 0}


def test_a_flag_settles_the_decimal_mark(write):
    path = write("1;2;1.234\n")
    assert [gm.read_graph(path, decimal=mark).weights[0] for mark in ".,"] == [1.234, 1234]


def test_rules_for_repeats(write):
    path = write("1 2 5\n2 1 7\n1 2 -1\n")
    rules = {rule: gm.read_graph(path, duplicates=rule) for rule in ("max", "min", "sum")}
    assert [graph.weights.tolist() for graph in rules.values()] == [[7], [-1], [11]]
    assert {(g.origin.repeated_rows, g.origin.reversed_rows) for g in rules.values()} == {(1, 1)}
    assert_refused(path, "'1' – '2' is given twice", duplicates="error")


def test_two_sides(write):
    graph = gm.read_graph(write("1,1\n1,2\n"), bipartite=True)
    assert edges_of(graph) == unordered([("left:1", "right:1"), ("left:1", "right:2")])
    konect = gm.read_graph(write("% bip unweighted\n% 2 2 3\n1 1\n1 2\n"))
    assert (edges_of(konect), konect.vertex_count) == (edges_of(graph), 5)


@pytest.mark.parametrize("content", ["1,2\n2.0,3\n", "from,to\nZo\u00eb,a\nZoe\u0308,b\n"])
def test_labels_that_only_look_alike_draw_a_warning(write, content):
    with pytest.warns(gm.InputWarning, match="two vertices"):
        assert gm.read_graph(write(content)).vertex_count == 4


def test_labels_stay_as_written(write):
    names = ["08", "8", "9.0", "9007199254740993", str(10**30), "NA", "null", "a#b", "#tag", "-1"]
    rows = [("hub", name) for name in names] + [(name, "rim") for name in names]
    graph = gm.read_graph(write("".join(f"{u},{v}\n" for u, v in rows)))
    assert edges_of(graph) == unordered(rows)


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ("a,b\nb,c\n", 2),
        ("u,v\nv,w\n", 2),
        ("a,b\n1,2\n2,3\n", 2),
        ("x 1\n1 2\n", 2),
        ("ann bob\ncy dee\n", 2),
        ("ann,bob\n", 1),
        ("r1,d1\nr2,d2\n", 2),
        ("ann,bob,1\ncy,dee,2\n", 2),
        ("rider,driver\nann,bob\n", 1),
        ("#source,target\nann,bob\n", 1),
        ("from to\n", 0),
        ("My road network\n1 2\n2 3\n", 2),
        ("1\t2\n#REF!\t3\n4\t5\n", 3),
        ("1 2\n#2 3\n% 3 4\n", 1),
        ("0 1 {}\n1 2 {'weight': 2.5, 'note': 'x'}\n", 2),
    ],
)
def test_headers_are_not_edges_and_edges_are_not_headers(write, content, edges):
    assert gm.read_graph(write(content)).edge_count == edges


def test_flags_settle_a_doubtful_header(write):
    path = write("mentor,mentee\nann,bob\nbob,cy\n")
    assert_refused(path, "line 1", "--header or --no-header")
    assert [gm.read_graph(path, header=flag).edge_count for flag in (True, False)] == [2, 3]


def test_guesses_that_could_be_wrong_are_announced(write):
    path = write("a b\nc d\n1 2\n")
    with pytest.warns(gm.InputWarning, match="line 1: 'a b' was skipped"):
        gm.read_graph(path)
    assert gm.read_graph(path, header=False).edge_count == 3
    with pytest.warns(gm.InputWarning, match="'city' and 'mentor'.*--source"):
        gm.read_graph(write("city,mentor,mentee,hours\nRome,ann,bob,2\n"))


def test_flags_choose_columns(write):
    path = write("trip,pickup,dropoff,km,fare\nt1,a,b,2,9\n")
    with pytest.warns(gm.InputWarning, match="--weight"):
        assert gm.read_graph(path, source="pickup", target=3).weights is None
    graph = gm.read_graph(path, source="Pickup", target="3", weight="fare")
    assert weights_of(graph) == {frozenset("ab"): 9}
    assert_refused(path, "--source 'start'", "'pickup'", source="start")


@pytest.mark.parametrize(
    ("content", "phrases"),
    [
        ("", ["is empty"]),
        ("# nothing\n", ["no edges"]),
        ("1 2\n\n3\n4 5\n", ["line 3", "found 1"]),
        ("7\n1 2\n3 4\n", ["line 1", "found 1"]),
        ("a b\nb c\nNew York c\n", ["line 3", "found 3"]),
        ("1,2\n3,\n", ["line 2", "column 2 has no label"]),
        ("1,2,3\n3,4,5\n5,6,heavy\n", ["line 3", "'heavy'"]),
        ("1,2,3\n3,4,5\n5,6,nan(1)x\n", ["line 3"]),
        ("1;2;1.234\n3;4;5\n", ["line 1", "--decimal"]),
        ('from,to\na,b\nc,"d\ne,f\n', ["line 3", "never closes"]),
        (b"1 2\n\x00\x01\x02 4\n" + b"1 2\n" * 20, ["line 2", "binary"]),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR" * 9, ["binary"]),
        (b"PK\x03\x04", ["damaged or truncated archive"]),
        (gzip.compress(b"1 2\n" * 99, mtime=0)[:-9], ["truncated"]),
        ("# Nodes: 9 Edges: 3\n1 2\n2 3\n", ["line 1", "declares 3 edges"]),
        ("% sym\n% 1 2 2\n1 3\n", ["line 2", "1 to 2"]),
        ('{"1": [2], "2": [1]}', ["JSON", "node-link"]),
        ("é à\nö ü\n".encode() + b"\xff x\n", ["line 3", "though other text"]),
        ("target,weight\nann,1\n", ["two columns of labels"]),
    ],
)
def test_bad_files(write, content, phrases):
    assert_refused(write(content), "graph.txt", *phrases)


def test_missing_files_and_folders(tmp_path):
    assert_refused(tmp_path / "absent.csv", "No such file")
    assert_refused(tmp_path, "directory")


def test_regular_blocks_take_the_fast_path(write, monkeypatch):
    monkeypatch.setattr(edge_list, "_ARROW_FROM_BYTES", 0)
    monkeypatch.setattr(edge_list, "_read_rows", None)
    for form in ("clean", "tabs", "decimal commas", "other order"):
        assert weights_of(gm.read_graph(write(SAVED_FORMS[form]))) == WEIGHTS
    assert gm.read_graph(write(" 1   2\n2\t3 \n")).edge_count == 2


names = st.text('ab1 0,;"\n#é', min_size=1, max_size=5).filter(lambda s: s == s.strip())


@given(st.lists(st.tuples(names, names), min_size=1), st.sampled_from(",;\t"))
def test_whatever_the_csv_module_writes_is_read_back(write, rows, delimiter):
    content = io.StringIO()
    writer = csv.writer(content, delimiter=delimiter, quoting=csv.QUOTE_ALL)
    writer.writerows([("source", "target"), *rows])
    graph = gm.read_graph(write(content.getvalue()))
    assert edges_of(graph) == unordered((u, v) for u, v in rows if u != v)


@pytest.mark.filterwarnings("ignore::gpu_match.InputWarning")
@settings(max_examples=150)
@given(
    start=st.sampled_from(["1 2\n3 4\n", "from,to\n", "a\tb\t1\nb\tc\t2\n"]),
    rest=st.text('12a ,\t\n"#.\xa0', max_size=25),
)
def test_any_text_is_read_alike_by_both_paths_or_refused(write, monkeypatch, start, rest):
    def outcome():
        try:
            return gm.read_graph(write(start + rest)).fingerprint
        except gm.InputError as error:
            return str(error)

    fast = outcome()
    with monkeypatch.context() as patch:
        patch.setattr(arrow_rows, "read_regular_block", lambda *_: None)
        assert outcome() == fast
