"""Any graph, written in any form, reads back the same and without a warning."""

from itertools import combinations, product

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gpu_match as gm
from gpu_match.sources.files import read_contents
from gpu_match.sources.options import ReadOptions
from gpu_match.sources.unpacking import Contents, unpack
from tests.support.forms import FORMS

words = st.sampled_from(
    ["".join(letters) for more in (1, 2, 3) for letters in product("bcxé", *["acé0179_"] * more)]
)
LABELS = {
    "words": words,
    "any": words
    | st.builds("{}{}{}".format, words, st.sampled_from([" ", ", ", " & ", "'"]), words),
    "tuples": st.tuples(st.integers(-1, 9), st.integers(0, 9) | st.tuples(words, words)),
}
weights = st.integers(-4000, 4000).filter(lambda n: n not in (0, 4)).map(lambda n: n / 4)


@st.composite
def graphs(draw, form):
    count = draw(st.integers(2, 9))
    if form.labels in LABELS:
        labels = draw(st.lists(LABELS[form.labels], min_size=count, max_size=count, unique=True))
    else:
        labels = [number + (form.labels == "from 1") for number in range(count)]
    graph = nx.Graph()
    graph.add_nodes_from(labels * form.has_lone_vertices)
    for edge in draw(st.lists(st.sampled_from(list(combinations(labels, 2))), min_size=1)):
        graph.add_edge(*edge, **({"weight": draw(weights)} if form.has_weights else {}))
    return graph


def examples(name, usual):
    """A workbook costs a process."""
    return settings(max_examples=usual // 5 if "workbook" in name else usual)


@pytest.mark.parametrize("name", FORMS)
def test_any_graph_reads_back_the_same(write, name):
    form = FORMS[name]

    @examples(name, settings().max_examples)
    @given(graphs(form))
    def check(graph):
        found = gm.read_graph(write(form.write(graph), form.name), **form.options)
        assert found.fingerprint == gm.as_graph(graph).fingerprint

    check()


@pytest.mark.filterwarnings("ignore::gpu_match.InputWarning")
@pytest.mark.parametrize("name", FORMS)
def test_damage_never_crashes_a_reader(name):
    form = FORMS[name]
    junk = st.binary(max_size=2) | st.text('019 ,:-.e\n"()[]{}<>#a', max_size=3).map(str.encode)

    @examples(name, settings().max_examples)
    @given(graphs(form), st.floats(0, 1), st.integers(0, 4), junk)
    def check(graph, where, cut, junk):
        data = form.write(graph)
        data = data.encode() if isinstance(data, str) else data
        at = int(where * len(data))
        damaged = Contents(form.name, data[:at] + junk + data[at + cut :], {})
        try:
            found = read_contents(unpack(damaged), ReadOptions(**form.options))
        except gm.InputError as error:
            assert form.name in str(error)  # noqa: PT017
        else:
            assert len(set(found.labels)) == found.vertex_count

    check()
