"""Recognises a file's format and hands it to that format's reader."""

import os
import re
import warnings
from collections.abc import Callable

from ..errors import InputError, one_of
from ..graph import Graph
from .edge_list import read_edge_list
from .generators import FAMILIES, generate, is_specification
from .metis import has_metis_shape, read_metis
from .options import ReadOptions
from .text import Text, load_text

READERS: dict[str, Callable[[Text, ReadOptions], Graph]] = {
    "edgelist": read_edge_list,
    "metis": read_metis,
}

# Most of these would pass for an edge list, and give the wrong graph.
_UNREAD_FORMATS = {
    "Matrix Market": rb"(?i)\A\s*%%?MatrixMarket",
    "bipartite KONECT": rb"\A\s*%\s*bip\b",
    "DIMACS": rb"(?m)^p\s+[a-z]+\s+\d+\s+\d+",
    "Pajek": rb"(?im)^\*vertices\s+\d",
    "GraphML": rb"\A\s*<(\?xml|graphml)",
    "GML": rb"(?m)^\s*graph\s*\[",
}


def read_graph(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    header: bool | None = None,
    source: str | int | None = None,
    target: str | int | None = None,
    weight: str | int | None = None,
    encoding: str | None = None,
) -> Graph:
    """Read a graph from a file, from standard input (`-`), or from a generator (`grid:100x100`).

    Labels from a file are strings, exactly as written. Loops are dropped, and repeated or reversed
    rows merge; `info` counts them. The options are needed only where detection fails.

    Args:
        format: `edgelist` or `metis`.
        header: Whether an edge list's first row names its columns.
        source, target, weight: A column's name, or its number from 1. `weight="none"` reads none.
        encoding: The text encoding, such as `cp1251`.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"read_graph takes a path; for a {type(path).__name__}, use as_graph")
    if isinstance(path, str) and not os.path.lexists(path):
        if is_specification(path):
            return generate(path)
        if re.fullmatch(r"\w+:\d[\dx,]*", path):
            raise InputError(f"{path} is neither a file nor a generator ({', '.join(FAMILIES)})")
    if format is not None:
        one_of("format", format, READERS)
    text = load_text(path, encoding)
    options = ReadOptions(header, source, target, weight)
    return READERS[format or _detect_format(text)](text, options)


def _detect_format(text: Text) -> str:
    for name, pattern in _UNREAD_FORMATS.items():
        if re.search(pattern, text.data[:16384]):
            raise InputError(f"{text.name} is a {name} file; only edge lists and METIS can be read")
    if text.suffix in (".graph", ".metis", ".chaco"):
        return "metis"
    if not (has_metis_shape(text) and _is_readable(read_metis, text)):
        return "edgelist"
    if not _is_readable(read_edge_list, text):
        return "metis"
    raise InputError(
        f"{text.name} is valid both as METIS and as an edge list;"
        " say which with --format metis or --format edgelist"
    )


def _is_readable(reader: Callable[[Text, ReadOptions], Graph], text: Text) -> bool:
    try:
        with warnings.catch_warnings(action="ignore"):
            reader(text, ReadOptions())
    except InputError:
        return False
    return True
