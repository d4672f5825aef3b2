"""Recognises a file's format and hands it to that format's reader."""

import os
import re
import warnings
from collections.abc import Callable
from typing import Literal, get_args

from ..errors import InputError, one_of
from ..graph import Graph
from ..names import DuplicateRule, FormatName
from .formats.dimacs import PROBLEM, read_dimacs
from .formats.edge_list import read_edge_list
from .formats.gml import read_gml
from .formats.graphml import read_graphml
from .formats.matrix_market import read_matrix_market
from .formats.metis import has_metis_shape, read_metis
from .formats.pajek import read_pajek
from .generators import FAMILIES, generate, is_specification
from .options import ReadOptions
from .text import Contents, Text, as_text, load_bytes

READERS: dict[str, Callable[[Text, ReadOptions], Graph]] = {
    "edgelist": read_edge_list,
    "mtx": read_matrix_market,
    "metis": read_metis,
    "dimacs": read_dimacs,
    "graphml": read_graphml,
    "gml": read_gml,
    "pajek": read_pajek,
}

# What a file's first line, after any comments, looks like in each format.
_OPENINGS = {
    "mtx": re.compile(rb"(?i)\s*+%%?MatrixMarket"),
    "graphml": re.compile(rb"\s*+<(\?xml|(\w+:)?graphml|!--|!DOCTYPE)"),
    "pajek": re.compile(rb"(?i)(\s*+[%#].*)*+\s*+\*(network|vertices)\s"),
    "gml": re.compile(rb'(\s*+(#.*|[A-Za-z]\w*\s++("[^"]*"|[\d.]++)))*+\s*+graph\s*\['),
    "dimacs": re.compile(rb"(?:\s*+c.*)*+\s*?" + PROBLEM.pattern.removeprefix(b"(?m)"), re.M),
}
_OTHER_DATA = re.compile(rb'\s*+(\{\s*+"|\[\s*+[\[{]|(strict\s+)?(di)?graph\b[^\n,;]*\{|<html)')
# An extension speaks only where the contents do not. .net and .gr also name plain edge lists.
_SUFFIXES = {
    ".graph": "metis",
    ".metis": "metis",
    ".chaco": "metis",
    ".mtx": "mtx",
    ".graphml": "graphml",
    ".gml": "gml",
    ".col": "dimacs",
}


def read_graph(
    path: str | os.PathLike[str],
    *,
    format: FormatName | None = None,
    header: bool | None = None,
    source: str | int | None = None,
    target: str | int | None = None,
    weight: str | int | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    duplicates: DuplicateRule | None = None,
    bipartite: bool = False,
) -> Graph:
    """Read a graph from a file, from standard input (`-`), or from a generator (`grid:100x100`).

    Labels from a file are strings, exactly as written. Loops are dropped, and repeated or reversed
    rows merge; `info` counts them. The options are needed only where detection fails, and every
    function that takes a graph takes them too.

    Args:
        path: The file, which may be compressed with gzip, bzip2 or xz.
        format: `edgelist`, `parquet`, `mtx`, `metis`, `dimacs`, `graphml`, `gml` or `pajek`.
        header: Whether an edge list's first row names its columns.
        source, target, weight: A column's name, or its number from 1. `weight="none"` reads none.
        decimal: The decimal mark in an edge list's weights, `.` or `,`.
        encoding: The text encoding, such as `cp1251`.
        duplicates: The weight of a repeated edge: `max`, `min` or `sum`; or `error`.
        bipartite: The two columns, or a square matrix's rows and columns, are different things.

    Returns:
        The graph, which never changes and can be used for any number of calls.

    Raises:
        InputError: The file cannot be read, could be read in two ways, or is past a limit. The
            message names the line, and any option that would settle it.

    >>> read_graph("cycle:5").edge_count
    5
    """
    options = ReadOptions(
        format, header, source, target, weight, decimal, encoding, duplicates, bipartite
    )
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"read_graph takes a path; for a {type(path).__name__}, use as_graph")
    if isinstance(path, str) and not os.path.lexists(path):
        if is_specification(path):
            options.refuse_others("a generated graph")
            return generate(path)
        if re.fullmatch(r"\w+:\d[\dx,]*", path):
            raise InputError(f"{path} is neither a file nor a generator ({', '.join(FAMILIES)})")
    if options.format is not None:
        one_of("format", options.format, get_args(FormatName))
    return read_contents(load_bytes(path), options)


def read_contents(contents: Contents, options: ReadOptions) -> Graph:
    if options.format == "parquet" or (
        not options.format and contents.data.startswith(b"PAR1\x15")
    ):
        from .formats.parquet import read_parquet

        return read_parquet(contents, options)
    text = as_text(contents, options.encoding)
    return READERS[options.format or _detect_format(text)](text, options)


def _detect_format(text: Text) -> str:
    for name, opening in _OPENINGS.items():
        if opening.match(text.data):
            return name
    if _OTHER_DATA.match(text.data):
        raise InputError(f"{text.name} looks like JSON, DOT or HTML, none of which can be read")
    if text.suffix in _SUFFIXES:
        return _SUFFIXES[text.suffix]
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
