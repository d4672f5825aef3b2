"""What could be two things names both, and ordinary edge lists draw no warning."""

import warnings

import pandas as pd
import pytest

import gpu_match as gm
from tests.support.helpers import assert_refused, edges_of, unordered

PATH = ["ab", "bc"]
LONG = "".join(f"{n} {n + 1}\n" for n in range(1, 1501))


@pytest.mark.filterwarnings("ignore:.*repeated edges disagree")
@pytest.mark.parametrize(
    ("content", "phrase", "flags", "pairs"),
    [
        (
            "who,x,y\na,4,7\nb,6,3\n",
            "--format matrix",
            {"format": "matrix"},
            ["ax", "ay", "bx", "by"],
        ),
        ("0,1,0\n1,0,1\n0,1,0\n", "--format matrix", {"format": "matrix"}, ["12", "23"]),
        ("4 7 9 2\n", "--format matrix", {"format": "edgelist"}, ["47"]),
        ("a;b;c\nb;d;e\n", "--format adjacency", {"format": "adjacency"}, ["ab", "ac", "bd", "be"]),
        ("a pp b\nb pp c\nc pp d\n", "relation.*--target 3", {"target": 3}, ["ab", "bc", "cd"]),
        (
            "a is b\nb has c\nc is d\nd has a\n",
            "relation",
            {"format": "sif"},
            ["ab", "bc", "cd", "da"],
        ),
        (
            "1 0 2\n2 0 3\n3 0 4\n",
            "always holds '0'",
            {"target": 3, "weight": "none"},
            ["12", "23", "34"],
        ),
        ("a,kind,b\n1,is,2\n2,is,3\n3,is,4\n", "relation", {"target": "b"}, ["12", "23", "34"]),
        ("3 2\n1 2\n1 3\n", "could count.*--header", {"header": True}, ["12", "13"]),
        ("3 2\n1 2\n1 3\n", "--no-header", {"header": False}, ["12", "13", "23"]),
        ("3 3 2\n1 2 5\n1 3 6\n", "--format mtx", {"format": "mtx"}, ["12", "13"]),
        (
            "from to\n1 5 6\n2 6 7\n",
            "--source 2 --target 3",
            {"source": 2, "target": 3},
            ["56", "67"],
        ),
        ("0.5 1 7\n1.5 2 8\n", "--weight 1", {"weight": 1}, ["17", "28"]),
        ("7,a,b\n9,b,c\n", "column 3", {"source": 2, "target": 3}, PATH),
        ("mentor,student,subject\n", "--header", {"header": True}, []),
        ("userId,movieId\n1,2\n2,1\n", "--bipartite", {"bipartite": False}, ["12"]),
        (
            "e 1 2\ne 2 3\ne 3 1\ne 3 4\n",
            "--source 2 --target 3",
            {"source": 2, "target": 3},
            ["12", "23", "13", "34"],
        ),
        (
            "20 1 2\n40 2 3\n40 3 1\n60 3 4\n",
            "--source 2 --target 3",
            {"source": 2, "target": 3},
            ["12", "23", "13", "34"],
        ),
        (
            "0.5 1.5\n2.5 3.5\n",
            "fractions such as '0.5'",
            {"format": "edgelist"},
            [("0.5", "1.5"), ("2.5", "3.5")],
        ),
        (
            'from,to\na,"b,c"\nb,"a,c"\nc,"a,b"\n',
            "'b,c' looks like a list",
            {"format": "edgelist"},
            [("a", "b,c"), ("b", "a,c"), ("c", "a,b")],
        ),
        ("Id,Label\n1,a\n2,b\n", "as a vertex does", {"format": "edgelist"}, ["1a", "2b"]),
    ],
)
def test_a_warning_names_the_flag_that_settles_it(write, content, phrase, flags, pairs):
    path = write(content)
    with pytest.warns(gm.InputWarning, match=phrase):
        gm.read_graph(path)
    assert edges_of(gm.read_graph(path, **flags)) == unordered(pairs)


@pytest.mark.parametrize(
    ("content", "pairs"),
    [
        ("# made by me\n# weight from to\n5 a b\n6 b c\n", PATH),
        ("% to,note,from\na,x,b\nb,y,c\n", PATH),
        ("#mentor,mentee\na,b\nc,d\n", ["ab", "cd"]),
        ("#id\tgene A\tgene B\n7\t1\t2\n8\t2\t3\n", ["12", "23"]),
        ("# u v\nu v\nv w\n", ["uv", "vw"]),
        ("3 2\n1 2 5\n2 3 6\n", ["12", "23"]),
        ("2\n5 6\n6 7\n", ["56", "67"]),
        ("4\n2\n0 1\n1 2\n", ["01", "12"]),
        ("% no banner\n4 4 2\n2 1\n3 2\n", ["12", "23"]),
        ("c PACE\np ocr 2 1 2\n1 3\n2 3\n", ["13", "23"]),
        ('"x" "y"\n"3" 1 2\n"8" 2 3\n', ["12", "23"]),
        ("mentor\tstudent\n1\ta\tb\n2\tb\tc\n", PATH),
        ("1::2::5::978300760\n2::3::3::978302109\n", ["12", "23"]),
        ("2.5,a,b\n4,b,c\n", PATH),
        ("0.5 1 2\n0.25 2 3\n", ["12", "23"]),
        ("km,one,other\n7,1,2\n9,3,4\n", ["12", "34"]),
        ("mentor,student,effort\na,b,n/a\nb,c,3\n", PATH),
        ("mentor,student,hours\n", []),
        ("a: [b]\nb: [a, c]\nc: []\n", PATH),
    ],
)
def test_what_is_unmistakable_is_read(write, content, pairs):
    assert edges_of(gm.read_graph(write(content))) == unordered(pairs)


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ("1 2 3\n2 3 1\n3 1 2\n", 3),
        ("1 2 1\n1 3 1\n1 4 1\n", 3),
        ("1,2,5,1289241911.7\n2,3,4,1289241941.5\n3,4,1,1289243140.3\n4,1,1,1289245277.3\n", 4),
        ("a b 2 2024-05-01\nb c 3 2024-05-02\n", 2),
        ("% sym\n1 2 1 7\n2 3 1 8\n", 2),
        (",source,target,weight\n0,0,1,5\n1,1,2,6\n2,0,2,7\n", 3),
        (",a,b\ne0,1,2\ne1,2,3\n", 2),
        ("student,project,score\nann,4,7\nbo,6,3\n", 2),
        ("name,room_id,nights\nann,4,7\nbo,6,3\n", 2),
        ("code,patient,count\n250.01,a,3\n401.9,b,1\n", 2),
        ("user_id,friend_id\n1,2\n2,3\n", 2),
        ("from_station,to_station\n1,2\n2,3\n", 2),
        ("gene1,gene2\n1,2\n2,3\n", 2),
        ("student_id,project_id\n1,101\n2,101\n", 2),
        ("std::map std::set\nstd::set std::less\n", 2),
        ("Paris (TX, US)\tRome\nRome\tBern\n", 2),
        ("# train\n1 2\n# test\n3 4\n", 2),
        ("1 2\n2 3\n3 1\n#\n1 3\n", 3),
        ("dl n\nn x\n", 2),
        ("graph tree {}\ntree path {}\n", 2),
        ("# from to first second\n1 2 5 6\n", 1),
        ("0704.0001 0704.0002\n0704.0002 0704.0003\n0704.0003 0704.0001\n", 3),
        ("from,to\na,x\nb,y\n", 2),
        ("from,to\nAna S,Bo T\nCy U,Di V\n", 2),
        ("hub 1 5\nhub 2 7\nhub 3 5\n", 3),
        (LONG, 1500),
    ],
    ids=lambda value: str(value)[:30],
)
def test_ordinary_edge_lists_draw_no_warning(write, content, edges):
    graph = gm.read_graph(write(content))
    assert (graph.origin.format, graph.edge_count) == ("edgelist", edges)


def test_counts_are_checked_past_the_sample(write):
    weighted = LONG.replace("\n", " 7\n")
    assert gm.read_graph(write("1600 1500\n" + weighted)).vertex_count == 1600
    assert_refused(write("1600 1700\n" + weighted), "line 1", "1,500 edges")
    with pytest.warns(gm.InputWarning, match="could count"):
        gm.read_graph(write("1600 1500\n" + LONG))


def test_info_lists_the_columns_that_were_not_read(write):
    graph = gm.read_graph(write("from,to,note\na,b,fine\n"))
    assert graph.origin.details["not read"] == "column 3 (note)"


@pytest.mark.parametrize(
    ("content", "phrases"),
    [
        ("/* c */\ndigraph G\n{\n a -> b\n}\n", ["DOT", "read_dot"]),
        ("graph { a -- b }\n", ["DOT"]),
        ("Ch\n", ["graph6", "read_graph6"]),
        (":Cdv\n", ["sparse6"]),
        ("1 ann\n2 bo\n#\n1 2\n", ["TGF", "below the #"]),
        ("# a\nb 2\nc 3\n# b\nc 1\n", ["LGL", "Read_Lgl"]),
        ("# a\nb\n# c\nd\n", ["LGL"]),
        ("dl n=3 format=edgelist1\ndata:\n1 2\n", ["UCINET", "Read_DL"]),
        ("#x\n# GMT now\n# \na 1\nb {}\nb 0\n", ["multiline"]),
        ('"_id","_labels","_start","_end","_type"\n"0",":P",,,\n', ["Neo4j"]),
        ("nodedef>name VARCHAR,label VARCHAR\na,Ann\n", ["GDF", "Gephi"]),
        ("LEDA.GRAPH\nstring\nint\n", ["LEDA", "read_leda"]),
        ("NAME : tour\nTYPE : TSP\nNODE_COORD_SECTION\n1 5 7\n", ["TSPLIB"]),
        ("OFF\n3 1 0\n0 0 0\n", ["mesh"]),
        ("version https://git-lfs.github.com/spec/v1\nsize 12\n", ["git lfs pull"]),
        ("404: Not Found", ["failed download"]),
        ('{"a": ["b"]}', ["JSON", "load it in Python"]),
        ("<!DOCTYPE html>\n<html>", ["HTML", "raw file"]),
        ("p cnf 3 1\n1 2 0\n", ["line 1", "SAT"]),
        ("p tw 3 2\n1 2\n", ["line 1", "declares 2"]),
        ("hours,pupil,tutor\n2,a,b\n#REF!,c,d\n3,e,f\n", ["line 3", "'#REF!'"]),
        ("1 2 3\n2 4\n3\n", ["line 2", "--format adjacency"]),
        ("who,x,y\na,,7\nb,6,3\n", ["line 2", "--format matrix"]),
    ],
)
def test_a_refusal_says_what_to_do(write, content, phrases):
    assert_refused(write(content), *phrases)


def test_frames_are_questioned_like_files():
    with pytest.warns(gm.InputWarning, match="share numbers") as caught:
        gm.as_graph(pd.DataFrame({"student_id": [1, 2], "project_id": [2, 3]}))
    assert caught[0].filename == __file__
    with pytest.warns(gm.InputWarning, match="look alike"):
        gm.as_graph(pd.DataFrame({"u": ["A B", "A\xa0B"], "v": ["x", "y"]}))


@pytest.mark.parametrize("first", [" ", "\u202f"])
def test_labels_that_differ_by_a_no_break_space(write, first):
    with pytest.warns(gm.InputWarning, match="look alike"):
        assert gm.read_graph(write(f"from,to\nAna{first}S,b\nAna\xa0S,c\n")).vertex_count == 4


def test_public_graphs_draw_no_doubt(public_graphs):
    for path in public_graphs.iterdir():
        if path.suffix not in (".md", ".tsv"):
            with warnings.catch_warnings(record=True, action="always") as caught:
                gm.read_graph(path, duplicates="max")
            assert not caught
