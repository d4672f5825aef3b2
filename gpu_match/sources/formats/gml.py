"""GML: nested lists of keys and values."""

import html
import re
from collections.abc import Iterator

from ...errors import InputError, quoted
from ...graph import Graph
from ...limits import MAX_NESTING
from ..options import ReadOptions
from ..text import Text
from .attributed import AttributedGraph

_TOKEN = re.compile(r'\n|#.*|"[^"]*"?|[\[\]]|[^\s\[\]"]+')
_KEY = re.compile(r"[^\W\d][\w.-]*")


def read_gml(text: Text, options: ReadOptions) -> Graph:
    options.refuse_others("a GML file", "weight", "labels")
    graph, graphs = AttributedGraph(text, prefers_names=True), 0
    for path, line, values in _lists(text):
        if path == ["graph", "node"]:
            graph.add_vertex(line, values.get("id"), values.get("label", values.get("name")))
        elif path == ["graph", "edge"]:
            graph.add_edge(line, values.pop("source", None), values.pop("target", None), values)
        elif path == ["graph"]:
            graph.directed, graphs = values.get("directed") == "1", graphs + 1
            if graphs > 1:
                raise text.error(line, "a second graph starts here; keep one per file")
    if not graphs:
        raise InputError(f"{text.name} has no `graph [`")
    return graph.build("gml", options)


def _lists(text: Text) -> Iterator[tuple[list[str], int, dict[str, str]]]:
    """As each list closes: the keys that lead to it, its first line, and its plain values."""
    path: list[str] = []
    open_lists: list[tuple[int, dict[str, str]]] = [(1, {})]
    line, key = 1, None
    for found in _TOKEN.finditer(text.data.decode()):
        token = found[0]
        if token == "\n" or token[0] == "#":
            line += token == "\n"
        elif key is None and token == "]" and path:
            yield path, *open_lists.pop()
            path.pop()
        elif key is None and _KEY.fullmatch(token):
            key = token
        elif key is None or token == "]":
            raise text.error(line, f"expected a {'value' if key else 'key'}, found {quoted(token)}")
        elif token == "[":
            if len(path) >= MAX_NESTING:
                raise text.error(line, f"lists are nested past the limit of {MAX_NESTING}")
            path.append(key.lower())
            open_lists.append((line, {}))
            key = None
        else:
            if token[0] == '"' and (len(token) < 2 or token[-1] != '"'):
                raise text.error(line, "a quote opens here and never closes")
            open_lists[-1][1][key] = _unescape(token[1:-1]) if token[0] == '"' else token
            line, key = line + token.count("\n"), None
    if path or key:
        raise text.error(
            open_lists[-1][0] if path else line - 1, "the file ends before this is closed"
        )


def _unescape(string: str) -> str:
    """Only whole entities: HTML would also read the `&para` of `a&param`."""
    return re.sub(r"&#?\w{1,10};", lambda entity: html.unescape(entity[0]), string)
