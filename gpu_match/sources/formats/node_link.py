"""JSON with lists of nodes and links, as NetworkX, D3, Cytoscape.js and graphology write it."""

import json
from typing import Any

from ...errors import InputError
from ...graph import Graph
from ..options import ReadOptions
from ..text import Text
from .attributed import AttributedGraph

Record = dict[str, Any]


def read_node_link(text: Text, options: ReadOptions) -> Graph:
    options.refuse_others("a JSON file", "weight", "labels")
    try:
        graph = _graph_in(json.loads(text.data), text)
    except json.JSONDecodeError as error:
        raise text.error(error.lineno, f"the JSON is broken: {error.msg}") from None
    except RecursionError:
        raise InputError(f"{text.name}: the JSON nests past Python's limit") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{text.name}: a number has more digits than Python's limit") from None
    return graph.build("json", options)


def _graph_in(document: Any, text: Text) -> AttributedGraph:
    holder, key = _find_lists(document, text)
    nodes, links = _records(holder, "nodes", text), _records(holder, key, text)
    identifiers = [_first(node, "id", "key") for node in nodes]
    names = [_first(node, "name", "label") for node in nodes]
    has_ids = any(identifier is not None for identifier in identifiers)
    graph = AttributedGraph(text, not has_ids, directed=holder.get("directed") is True)

    ends = [(_first(link, "source", "from"), _first(link, "target", "to")) for link in links]
    used = {end for pair in ends for end in pair if end is not None}
    positions = list(map(str, range(len(nodes))))
    if "nodes" not in holder:
        identifiers, names = list(used), [None] * len(used)
    elif not has_ids:
        identifiers = names if used and used <= set(names) else list(positions)
    elif used and used.isdisjoint(identifiers) and used <= set(positions):  # as older D3 links them
        graph.prefers_names, names, identifiers = True, identifiers, list(positions)
    for place, (identifier, name) in enumerate(zip(identifiers, names, strict=True)):
        graph.add_vertex(f"nodes[{place}]", identifier, name)
    for place, (link, (source, target)) in enumerate(zip(links, ends, strict=True)):
        others = [name for name in link if name not in ("source", "from", "target", "to")]
        values = {_label(name): _label(link[name]) for name in others if link[name] is not None}
        graph.add_edge(f"{key}[{place}]", source, target, values)
    return graph


def _find_lists(document: Any, text: Text) -> tuple[Record, str]:
    """The object that holds them, and its key for the links."""
    if isinstance(document, dict):
        for holder in (document, document.get("elements"), document.get("graph")):
            for key in ("links", "edges"):
                if isinstance(holder, dict) and key in holder:
                    return holder, key
    raise InputError(
        f'{text.name} is JSON, but has no "links" or "edges" as a node-link graph does;'
        " load it in Python, and pass its edges to gpu_match"
    )


def _records(holder: Record, key: str, text: Text) -> list[Record]:
    """With any fields under `data` or `attributes` brought up."""

    def flattened(place: int, item: Any) -> Record:
        if key == "nodes" and isinstance(item, str | int):
            return {"id": item}
        if not isinstance(item, dict):
            raise InputError(f"{text.name}, {key}[{place}]: expected an object")
        inner = item.get("data", item.get("attributes"))
        return inner | item if isinstance(inner, dict) else item

    if not isinstance(items := holder.get(key, []), list):
        raise InputError(f'{text.name}: "{key}" is not a list')
    return [flattened(place, item) for place, item in enumerate(items)]


def _first(record: Record, *keys: str) -> str | None:
    return next((_label(record[key]) for key in keys if record.get(key) is not None), None)


def _label(value: Any) -> str:
    """NetworkX writes a tuple as a list, and D3 a link's end as the whole node."""

    def as_tuples(part: Any) -> Any:
        return tuple(map(as_tuples, part)) if isinstance(part, list) else part

    value = value.get("id", value) if isinstance(value, dict) else value
    return str(as_tuples(value)).encode(errors="replace").decode()
