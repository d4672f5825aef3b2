"""Works out from an edge list's first lines its delimiter, its header and where its rows begin."""

import re
import warnings
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from ...errors import InputError, InputWarning, quoted
from ..text import Text
from .cells import DELIMITER_NAMES, SPACES, Dialect, is_number
from .columns import names_a_weight, names_an_end, names_both_ends

_SAMPLE_LINES = 1000
MOST_TITLE_LINES = 10
_LONGEST_RECORD = 4096
_OPEN_CELL = re.compile(r'(?<![^,;\t|])"')
_CLOSED_CELL = re.compile(r'(?<![^,;\t|])"(?:[^"]|"")*+"')


@dataclass(frozen=True)
class Line:
    number: int
    offset: int
    cells: list[str]

    @property
    def width(self) -> int:
        """The cells up to the last one that holds something."""
        return max((place + 1 for place, cell in enumerate(self.cells) if cell), default=0)


@dataclass(frozen=True)
class Layout:
    dialect: Dialect
    header: list[str] | None
    title_lines: int
    sample: list[Line]  # the first rows after the header
    width: int


def find_layout(text: Text, header: bool | None) -> Layout:
    lines = list(islice(_records(text), _SAMPLE_LINES))
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0][2])):  # Excel's hint
        delimiter, lines = declared[1], lines[1:]
    else:
        delimiter = find_delimiter([line for _, _, line in lines])
    dialect = _find_dialect(delimiter, [line for _, _, line in lines])
    rows = [
        Line(number, offset, cells)
        for number, offset, line in lines
        if any(cells := dialect.split(line)) and not dialect.is_comment(line)
    ]
    if not rows:
        raise InputError(f"{text.name} holds no edges, only comments and blank rows")

    titles = _count_titles(rows, header)
    first, rest = rows[titles], rows[titles + 1 :]
    for row in rows[:titles]:
        if _fits(row, first):
            title = quoted(delimiter.join(row.cells))
            message = f"{text.name}, line {row.number}: {title} was skipped as a title"
            warnings.warn(
                f"{message}; if it is an edge, give --no-header", InputWarning, stacklevel=2
            )
    if header is None:
        header = _is_header(text, first, rest, delimiter)
    if header:
        width = max(first.width, _usual_width(rest)) if delimiter == SPACES else len(first.cells)
        return Layout(dialect, first.cells, titles, rest, max(width, 2))
    return Layout(dialect, None, titles, rows[titles:], max(_usual_width(rows[titles:]), 2))


def _records(text: Text) -> Iterator[tuple[int, int, str]]:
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


def find_delimiter(lines: list[str]) -> str:
    lines = [line for line in lines if line[0] not in "#%"] or lines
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
    return best if share[best] >= 0.5 or (0 < len(bare) < 4 and best in bare[-1]) else SPACES


def _find_dialect(delimiter: str, lines: list[str]) -> Dialect:
    """Numbered vertices never start with `#` or `%`, but names may."""
    plain = Dialect(delimiter)
    rows = [Line(0, 0, plain.split(line)) for line in lines]
    unmarked = [row for row, line in zip(rows, lines, strict=True) if not plain.is_comment(line)]
    if delimiter == SPACES:
        marks_labels = any(cell[:1] in "#%" for row in rows for cell in row.cells[1:2])
    else:
        marks_labels = not unmarked or not _is_numbered(unmarked[-1])
    widths = Counter(len(row.cells) for row in unmarked or rows)
    return Dialect(delimiter, widths.most_common(1)[0][0]) if marks_labels and rows else plain


def _usual_width(rows: list[Line]) -> int:
    """The commonest number of cells, and of equally common ones the first."""
    return Counter(len(row.cells) for row in rows).most_common(1)[0][0] if rows else 0


def _is_numbered(row: Line) -> bool:
    return row.width >= 2 and all(map(is_number, [cell for cell in row.cells if cell][:2]))


def _count_titles(rows: list[Line], header: bool | None) -> int:
    """Lines of prose above the table. They count as such only above a header or numbered rows."""
    if header is False:
        return 0
    for place, row in enumerate(rows[:MOST_TITLE_LINES]):
        if _is_numbered(row):
            has_header = place and _fits(rows[place - 1], row)
            is_table = all(map(_is_numbered, rows[place:]))
            is_prose = not any(is_number(above.cells[0]) for above in rows[:place])
            if is_table and is_prose and not _recurs(rows[:place], rows[place:]):
                return place - 1 if has_header else place
            break
        if names_both_ends(row.cells):
            edges_above = [above for above in rows[:place] if _fits(above, row)]
            if not _recurs([row, *edges_above], rows[place + 1 :]):
                return place
    short = next((place for place, row in enumerate(rows) if sum(map(bool, row.cells)) > 1), 0)
    below = rows[short + 1 :]
    is_header = header or _heads_numbers(rows[short], below)
    return short if is_header and short <= MOST_TITLE_LINES else 0


def _fits(row: Line, other: Line) -> bool:
    return sum(map(bool, row.cells)) > 1 and len(other.cells) >= row.width >= other.width


def _recurs(rows: list[Line], others: list[Line]) -> bool:
    labels = {cell for row in rows for cell in row.cells[:2] if cell}
    return any(not labels.isdisjoint(other.cells[:2]) for other in others)


def _heads_numbers(first: Line, rest: list[Line]) -> bool:
    """Whether a column holds a word in the first row, and only numbers below it."""
    for place, cell in enumerate(first.cells):
        below = [row.cells[place] for row in rest if place < row.width and row.cells[place]]
        if below and all(map(is_number, below)) and _is_word(cell):
            return True
    return False


def _is_word(cell: str) -> bool:
    return bool(cell) and not is_number(cell) and cell.upper() not in ("NA", "N/A", "NULL")


def _is_header(text: Text, first: Line, rest: list[Line], delimiter: str) -> bool:
    cells = [cell for cell in first.cells if cell]
    if len(cells) < 2 or any(map(is_number, cells[:2])):
        return False
    rest = [row for row in rest if row.cells != first.cells or not names_both_ends(cells)]
    recurs = _recurs([first], rest)
    if names_both_ends(cells) and not recurs:
        return True
    if any(map(is_number, cells)):
        return False
    if _heads_numbers(first, rest) and (not recurs or any(map(names_a_weight, cells[2:]))):
        return True
    if recurs and not (names_both_ends(cells) and min(map(len, cells[:2])) > 1):
        return False
    suspect = any(names_an_end(cell) and len(cell) > 1 for cell in cells[:2])
    if not suspect and (delimiter == SPACES or not rest or _looks_alike(first, rest)):
        return False
    row = quoted(delimiter.join(first.cells))
    raise text.error(
        first.number,
        f"{row} could be column names or an edge; say which with --header or --no-header",
    )


def _looks_alike(first: Line, rest: list[Line]) -> bool:
    """Whether the first row's labels are built like codes below it: `r17,d3` above `r2,d45`."""

    def shape(row: Line) -> list[str]:
        return [re.sub(r"\d+", "0", cell) if len(cell) > 1 else "x" for cell in row.cells[:2]]

    return shape(first) in map(shape, rest)


def describe(layout: Layout) -> dict[str, str]:
    delimiter = layout.dialect.delimiter
    details = {"separator": DELIMITER_NAMES.get(delimiter, delimiter)}
    details["header"] = "none" if layout.header is None else ", ".join(layout.header)
    if layout.title_lines:
        details["title lines skipped"] = str(layout.title_lines)
    return details
