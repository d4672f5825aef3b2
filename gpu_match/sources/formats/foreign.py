"""Forms that are recognised only to be refused, since they might pass for an edge list."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice

from ...errors import InputError
from ..text import Text

_HEAD_BYTES, _HEAD_LINES = 1 << 14, 1000


@dataclass(frozen=True)
class _Form:
    name: str
    advice: str
    opening: bytes = b""  # a pattern
    test: Callable[[Text], bool] = lambda _: False
    suffixes: tuple[str, ...] = ()

    def fits(self, text: Text) -> bool:
        opens_so = self.opening and re.match(self.opening, text.data[:_HEAD_BYTES])
        return bool(opens_so) or self.test(text) or text.suffix in self.suffixes


def refuse_foreign(text: Text) -> None:
    for form in _FORMS:
        if form.fits(text):
            raise InputError(
                f"{text.name} looks like {form.name}, which cannot be read; {form.advice}"
            )


def _is_tgf(text: Text) -> bool:
    """Nodes with their names, a line that is only #, and then edges between those nodes."""
    if (
        text.data.startswith(b"#")
        or b"#" not in text.data
        or (mark := text.data.find(b"\n#\n")) < 0
    ):
        return False
    nodes = [line.split(None, 1) for line in text.data[:mark].split(b"\n") if line.strip()]
    below = text.data[mark + 3 : mark + _HEAD_BYTES].split(b"\n")[:-1]
    identifiers, ends = {node[0] for node in nodes}, {x for line in below for x in line.split()[:2]}
    are_nodes = len(identifiers) == len(nodes) and any(
        len(node) == 1 or node[1].split()[0] not in identifiers or node[1] == node[0]
        for node in nodes
    )
    return are_nodes and bool(ends) and ends <= identifiers


def _is_lgl(text: Text) -> bool:
    """Each `# vertex` is followed by its neighbours, one to a line with any weight."""
    if not text.data.startswith(b"# "):
        return False
    lines = [words for *_, line in islice(text.lines(), _HEAD_LINES) if (words := line.split())]
    if any(len(words) > 2 for words in lines):
        return False
    vertices = {words[-1] for words in lines if words[0] == "#"}
    neighbours = [words for words in lines if words[0] != "#"]
    is_plain = all(len(words) == 1 and not re.search("[,;|:]", words[0]) for words in neighbours)
    recurs = not vertices.isdisjoint(words[0] for words in neighbours)
    return len(vertices) > 1 and bool(neighbours) and (is_plain or recurs)


def _is_graph6(text: Text) -> bool:
    """One word, whose first letter gives the vertices and so its length."""
    word = re.match(rb"([?-}])([?-~]{1,400})\n", text.data)
    if not word or b"|" in word[0]:
        return False
    vertices = word[1][0] - ord("?")
    is_alone = not re.search(rb"[ \t,;|]", text.data[:_HEAD_BYTES])
    return is_alone and len(word[2]) == -(-vertices * (vertices - 1) // 12)


def _through(function: str) -> str:
    return f"read it with {function}, and pass the graph to gpu_match or save it as GraphML"


_FORMS = (
    _Form(
        "Graphviz DOT",
        _through("networkx.nx_pydot.read_dot"),
        rb"(?is)(\s|(//|#)[^\n]*|/\*.*?\*/)*+(strict\s+)?(di)?graph\b[^\n,;{]*+\s*+\{(?![}'])",
    ),
    _Form(
        "graph6 or sparse6",
        _through("networkx.read_graph6 or read_sparse6"),
        rb">>(graph|sparse|digraph)6<<|:[?-{}~]++\n",
        _is_graph6,
        (".g6", ".s6"),
    ),
    _Form("TGF", "keep only the lines below the #, or save it as GraphML", test=_is_tgf),
    _Form("LGL", _through("igraph.Graph.Read_Lgl"), test=_is_lgl, suffixes=(".lgl",)),
    _Form(
        "UCINET DL",
        _through("igraph.Graph.Read_DL or Gephi"),
        rb"(?i)\s*+dl[\s,]++(n[rcm]?\s*+=|n\s++\d++[\s,]++(format|labels|data)|format\b)",
    ),
    _Form(
        "NetworkX's multiline adjacency list",
        _through("networkx.read_multiline_adjlist"),
        rb"#.*\n# GMT .*\n#.*\n([^\n{]* 0\n)*+[^\n{]* \d++\n[^\n{]* \{",
    ),
    _Form(
        "Neo4j's export of nodes and relationships",
        "export the relationships alone, or the whole as GraphML",
        rb'"?_id"?,"?_labels"?,.*_start"?,"?_end',
    ),
    _Form("GUESS's GDF", _through("Gephi"), rb"(?i)\s*+nodedef>"),
    _Form("LEDA", _through("networkx.read_leda"), rb"(\s|#.*+)*+LEDA\.GRAPH"),
    _Form(
        "TSPLIB",
        _through("tsplib95"),
        rb"(?s)\s*+NAME *+:.*\n(NODE_COORD|EDGE_WEIGHT|EDGE_DATA)_SECTION",
    ),
    _Form(
        "a mesh",
        "list the cells that touch, as trimesh's face_adjacency does, and pass that to gpu_match",
        rb"(\s|#.*+)*+(OFF\n|ply\nformat )",
        suffixes=(".obj", ".off"),
    ),
    _Form(
        "a Git LFS pointer", "fetch the file itself with git lfs pull", rb"version https://git-lfs"
    ),
    _Form("a failed download", "check its address", rb"404:? Not Found\n\Z"),
    _Form("HTML", "download the raw file, not the page about it", rb"(?i)\s*+<(!doctype\s+)?html"),
)
