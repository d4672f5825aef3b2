"""Names, attributes and faults in JSON, GEXF and GraphML."""

import json

import pytest

import gpu_match as gm
from tests.support.helpers import assert_refused, edges_of, unordered, weights_of

YED = """<graphml xmlns:y="y"><key id="d0" for="node"/><graph>
<node id="n0"><data key="d0"><y:Shape><y:NodeLabel>Ann<y:Model/></y:NodeLabel></y:Shape></data>
</node>
<node id="n1"><data key="d0"><y:Shape><y:NodeLabel>Bo</y:NodeLabel></y:Shape></data></node>
<edge source="n0" target="n1"/></graph></graphml>"""
IGRAPH = """<graphml><key id="v" for="node" attr.name="name"/><graph>
<node id="n0"><data key="v">Ann</data></node><node id="n1"><data key="v">Bo</data></node>
<edge source="n0" target="n1"/></graph></graphml>"""
NODES = [{"id": "n0", "name": "Ann"}, {"id": "n1", "name": "Bo"}]
NODE_LINK = json.dumps({"nodes": NODES, "links": [{"source": "n0", "target": "n1"}]})
GEXF = """<?xml version="1.0"?><!-- a > b --><gexf><graph defaultedgetype="directed">
<attributes class="node"><attribute id="0" title="size"/></attributes>
<attributes class="edge"><attribute id="0" title="km"><default>9</default></attribute></attributes>
<nodes><node id="0" label="a"><nodes><node id="1" label="b"/></nodes></node>
<node id="2" label="c"><attvalues><attvalue for="0" value="5"/></attvalues></node></nodes>
<edges><edge id="7" source="0" target="1"><attvalues><attvalue for="0" value="2"/></attvalues>
</edge>
<edge id="8" source="1" target="2"/></edges></graph></gexf>"""


@pytest.mark.parametrize("content", [YED, IGRAPH, NODE_LINK])
def test_names_that_are_not_used_draw_a_warning(write, content):
    path = write(content)
    with pytest.warns(gm.InputWarning, match="'Ann', 'Bo'.*--labels names"):
        assert set(gm.read_graph(path).labels) == {"n0", "n1"}
    assert set(gm.read_graph(path, labels="ids").labels) == {"n0", "n1"}
    assert set(gm.read_graph(path, labels="names").labels) == {"Ann", "Bo"}
    assert_refused(write(content.replace("Bo", "Ann")), "'n1' repeats the name", labels="names")


def test_gexf(write):
    graph = gm.read_graph(write(GEXF))
    assert weights_of(graph) == {frozenset("ab"): 2, frozenset("bc"): 9}
    assert graph.origin.directed
    assert set(gm.read_graph(write(GEXF), labels="ids").labels) == set("012")
    assert_refused(write(GEXF.replace('target="2"', 'target="9"')), "line 8", "'9'")


@pytest.mark.parametrize(
    "document",
    [
        {"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 0, "target": 1}]},
        {"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": "a", "target": "b"}]},
        {"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": 0, "target": 1}]},
        {"nodes": ["a", "b"], "edges": [{"from": "a", "to": "b"}]},
        {"nodes": [{"key": "a"}, {"key": "b"}], "edges": [{"source": "a", "target": "b"}]},
        {"links": [{"source": {"id": "a"}, "target": {"id": "b"}}]},
    ],
)
def test_the_dialects_of_json(write, document):
    assert edges_of(gm.read_graph(write(json.dumps(document)))) == unordered(["ab"])


@pytest.mark.parametrize(
    ("content", "phrases"),
    [
        ('{"links":\n[}', ["line 2", "broken"]),
        ('{"nodes": [1], "links": [{"source": 1, "target": 2}]}', ["links[0]", "'2'"]),
        ('{"nodes": [1, 1], "links": []}', ["nodes[1]", "repeats"]),
        ('{"links": [[1, 2]]}', ["links[0]", "object"]),
        ('{"links": [{"source": 1, "target": 2, "weight": "x"}]}', ["links[0]", "'x'"]),
        ('{"links": ' + "[" * 100_000, ["nests"]),
        ('{"links": ' + "9" * 5000 + "}", ["digits"]),
    ],
    ids=lambda value: str(value)[:20],
)
def test_faults_in_json(write, content, phrases):
    assert_refused(write(content), *phrases)
