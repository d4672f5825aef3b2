"""The fast path of the edge list reader: regular blocks, through Arrow's CSV parser."""

from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import csv

from ...graph.labels import TextColumn
from .cells import SPACES
from .columns import Columns
from .layout import Layout

# A label that starts or ends with one of these needs trimming or may be a comment or a quote.
# 0xC2 and 0xA0 are the bytes of a no-break space.
_ODD_BYTES = b' \t#%"\xc2'
_ODD_FIRST = np.isin(np.arange(256), list(_ODD_BYTES))
_ODD_LAST = np.isin(np.arange(256), list(b" \t\xa0"))
_OTHER_BLANKS = [blank.encode() for blank in map(chr, range(0x3001)) if blank.isspace()]


def read_regular_block(
    block: bytes, layout: Layout, columns: Columns, decimal: str
) -> tuple[TextColumn, TextColumn, NDArray[np.float64]] | None:
    """The sources, targets and weights, or None if any row needs a closer look."""
    delimiter = layout.dialect.delimiter
    if delimiter == SPACES:
        block = _single_spaced(block)
    if not block or _needs_a_closer_look(block, layout):
        return None
    # An open quote swallows the rows after it. One more row makes that show in their count.
    if has_quotes := b'"' in block:
        block += f"{delimiter.join('0' * layout.width)}\n".encode()
    names = [str(place) for place in range(layout.width)]
    types = {names[columns.source]: pa.large_string(), names[columns.target]: pa.large_string()}
    if columns.weight is not None:
        types[names[columns.weight]] = pa.float64()
    try:
        table = csv.read_csv(
            pa.BufferReader(block),
            csv.ReadOptions(column_names=names, use_threads=False, block_size=len(block) + 1),
            csv.ParseOptions(delimiter=delimiter),
            csv.ConvertOptions(
                column_types=types,
                include_columns=list(types),
                null_values=[],
                decimal_point=decimal,
                check_utf8=False,
            ),
        )
    except (pa.ArrowException, ValueError):
        return None
    if table.num_rows <= has_quotes or (has_quotes and table.num_rows != block.count(b"\n")):
        return None
    table = table.slice(0, table.num_rows - has_quotes)
    arrays = [column.chunk(0) for column in table.combine_chunks().columns]
    sources, targets = text_column(arrays[0]), text_column(arrays[1])
    has_odd_bytes = any(byte in block for byte in _ODD_BYTES.replace(delimiter.encode(), b""))
    if not all(_is_plain(labels, has_odd_bytes) for labels in (sources, targets)):
        return None
    weights = np.empty(0) if columns.weight is None else _buffer(arrays[2], 1, np.float64)
    return sources, targets, weights[: table.num_rows]


def text_column(array: Any) -> TextColumn:
    """A view of an Arrow large_string array."""
    offsets = _buffer(array, 1, np.int64)[array.offset : array.offset + len(array) + 1]
    return TextColumn(offsets, _buffer(array, 2, np.uint8))


def _buffer(array: Any, index: int, dtype: type[np.generic]) -> NDArray[Any]:
    # Arrow's own to_numpy would import pandas.
    return np.frombuffer(array.buffers()[index] or b"", dtype)


def _single_spaced(block: bytes) -> bytes:
    if b"\t" in block:
        block = block.replace(b"\t", b" ")
    codes = np.frombuffer(block, np.uint8)
    is_gap = codes <= ord(" ")
    if not (is_gap[0] or (is_gap[1:] & is_gap[:-1]).any()):
        return block
    while b"  " in block:
        block = block.replace(b"  ", b" ")
    return block.replace(b" \n", b"\n").replace(b"\n ", b"\n").lstrip(b" ")


def _needs_a_closer_look(block: bytes, layout: Layout) -> bool:
    for mark in (b"#", b"%"):
        if mark in block and (
            block.startswith(mark) or b"\n" + mark in block or b" " + mark in block
        ):
            return True
    if layout.dialect.delimiter == SPACES:
        blanks = [b"\v", b"\f"] if block.isascii() else set(_OTHER_BLANKS) - {b" ", b"\n"}
        if any(odd in block for odd in (b'"', b"{", *blanks)):
            return True
    elif b'"' in block and f'{layout.dialect.delimiter} "'.encode() in block:
        return True
    return layout.header is not None and all(name.encode() in block for name in layout.header)


def _is_plain(labels: TextColumn, has_odd_bytes: bool) -> bool:
    starts, ends = labels.offsets[:-1], labels.offsets[1:]
    if (starts == ends).any():
        return False
    if not has_odd_bytes:
        return True
    return not (_ODD_FIRST[labels.data[starts]].any() or _ODD_LAST[labels.data[ends - 1]].any())
