"""A text table's first rows, and how its lines split into cells."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

from ..text import Text
from .cells import DELIMITER_NAMES, SPACES, Dialect
from .counts import Counts, leading_counts
from .lines import Line

SAMPLE_LINES = 1000
MOST_TITLE_LINES = 10
_LONGEST_RECORD = 4096
_OPEN_CELL = re.compile(r'(?<![^,;\t|])"')
_CLOSED_CELL = re.compile(r'(?<![^,;\t|])"(?:[^"]|"")*+"')
_TUPLE = r"\((?:[^()\n]|\((?:[^()\n]|\([^()\n]*+\))*+\))*+\)"  # nested up to three deep
_LEADING_TUPLE = re.compile(rf"(?:[^\s,;|\"(]++[ ,])?(?=\([^\n)]*,){_TUPLE}(?:[ ,]|$)")

Row = tuple[int, list[str]]  # its line, and its cells
_Record = tuple[int, int, str]  # its line, its offset and its text


@dataclass(frozen=True)
class Sample:
    text: Text  # respelled, if it had `::` between its cells or tuples in them
    dialect: Dialect
    rows: list[Line]
    is_whole: bool

    @property
    def details(self) -> dict[str, str]:
        delimiter = self.dialect.delimiter
        separator = {"separator": DELIMITER_NAMES.get(delimiter, delimiter)}
        return ({} if "sheet" in self.text.details else separator) | self.text.details

    @cached_property
    def counts(self) -> Counts | None:
        return leading_counts(self.rows, self.is_whole)

    def all_rows(self, skip: int = 0) -> Iterator[Row]:
        """To the end of the text."""
        for first in self.rows[skip : skip + 1]:
            quotes = self.dialect.delimiter != SPACES
            for line, block in self.text.blocks(first.offset, first.number, quotes):
                yield from self.dialect.rows(self.text, block.decode(), line)


def take_sample(text: Text, delimiter: str = "", is_ragged: bool = False) -> Sample:
    """If it `is_ragged`, many of its rows may have a single cell."""
    records, delimiter = _first_records(text), text.delimiter or delimiter
    is_whole = len(records) < SAMPLE_LINES
    if records and (declared := re.fullmatch(r'"?sep=(.)"?\s*', records[0][2])):  # Excel's hint
        delimiter, records = declared[1], records[1:]
    elif not delimiter:
        respelled, delimiter = _respell(text, _uncommented(records), is_ragged)
        if respelled is not text:
            text, records = respelled, _first_records(respelled)
    dialect = _find_dialect(delimiter, [line for _, _, line in records])
    rows = [
        Line(number, offset, cells)
        for number, offset, line in records
        if any(cells := dialect.split(line)) and not dialect.is_comment(line)
    ]
    return Sample(text, dialect, rows, is_whole)


def _first_records(text: Text) -> list[_Record]:
    return list(islice(_records(text), SAMPLE_LINES))


def _uncommented(records: list[_Record]) -> list[str]:
    lines = [line for _, _, line in records]
    return [line for line in lines if line[0] not in "#%"] or lines


def _records(text: Text) -> Iterator[_Record]:
    """Lines that are neither blank nor plainly comments, joined where a quoted cell spans them."""
    lines = text.lines()
    for number, offset, line in lines:
        if not line.strip() or re.match(r"\s*[#%](\s|$)", line):
            continue
        while len(line) < _LONGEST_RECORD and _OPEN_CELL.search(_CLOSED_CELL.sub("x", line)):
            if (following := next(lines, None)) is None:
                break
            line += f"\n{following[2]}"
        yield number, offset, line


def _respell(text: Text, lines: list[str], is_ragged: bool) -> tuple[Text, str]:
    """The text in a form that a CSV parser can split, and its delimiter."""
    if _has_double_colons(lines) and b"\t" not in text.data:
        details = text.details | {"separator": "::"}
        return replace(text, data=text.data.replace(b"::", b"\t"), details=details), "\t"
    if not any(map(_LEADING_TUPLE.match, lines)):
        return text, _find_delimiter(lines, is_ragged)
    delimiter = _find_delimiter([re.sub(_TUPLE, "x", line) for line in lines], is_ragged)
    if delimiter not in (SPACES, ","):
        return text, delimiter
    cell = re.compile(rf'"[^"\n]*+"|(?<![^\n{delimiter}])({_TUPLE})(?=[\n{delimiter}])'.encode())
    data = cell.sub(lambda x: b'"%s"' % x[1].replace(b'"', b'""') if x[1] else x[0], text.data)
    return replace(text, data=data), delimiter


def _has_double_colons(lines: list[str]) -> bool:
    """As between MovieLens's cells, and not as within `std::map std::set`."""
    if len({line.count("::") for line in lines}) != 1 or "::" not in lines[0]:
        return False
    return any(not re.search(r"[\s,;|]", line.strip()) for line in lines)


def _find_delimiter(lines: list[str], is_ragged: bool) -> str:
    bare = [re.sub(r'"[^"]*"|\{.*\}', "x", line) for line in lines]
    share = {mark: sum(mark in line for line in bare) / max(len(bare), 1) for mark in "\t;,|"}
    # In `1 2 0,5` the comma is a decimal mark.
    if all(re.fullmatch(r"[^\s,]+\s+[^\s,]+\s+[-+]?\d+(,\d+)?\s*", line) for line in bare[-20:]):
        share[","] = 0
    best = max(share, key=lambda mark: share[mark])
    if best == "\t" and all(re.fullmatch(r"[\d\s.+-]*", line) for line in bare):
        aligned = any(re.search(r"\d +\d|^\s", line) for line in bare)
        if aligned or all("\t\t" in line for line in bare):
            return SPACES
    is_common = share[best] > 0 if is_ragged else share[best] >= 0.5
    return best if is_common or (0 < len(bare) < 4 and best in bare[-1]) else SPACES


def _find_dialect(delimiter: str, lines: list[str]) -> Dialect:
    """Numbered vertices never start with `#` or `%`, but names may."""
    plain = Dialect(delimiter)
    rows = [Line(0, 0, plain.split(line)) for line in lines]
    unmarked = [row for row, line in zip(rows, lines, strict=True) if not plain.is_comment(line)]
    if delimiter == SPACES:
        marks_labels = any(cell[:1] in "#%" for row in rows for cell in row.cells[1:2])
    else:
        marks_labels = not unmarked or not unmarked[-1].is_numbered
    widths = Counter(len(row.cells) for row in unmarked or rows)
    return Dialect(delimiter, widths.most_common(1)[0][0]) if marks_labels and rows else plain
