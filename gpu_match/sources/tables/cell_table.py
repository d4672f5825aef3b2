"""The small tables that come with a graph, such as lists of pairs or of events, as rows of text."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from ...errors import InputError, quoted, warn
from ...graph import Graph, find_vertices
from ...graph.sides import with_side
from ..text import Text, as_text
from ..unpacking import Contents
from .cells import SPACES, Dialect, heads_numbers
from .columns import could_be_labels, named_ends
from .sample import MOST_TITLE_LINES, SAMPLE_LINES, Row, take_sample
from .spreadsheet import unprotect

RowTest = Callable[[list[str]], bool]


@dataclass(frozen=True)
class CellTable:
    text: Text
    dialect: Dialect
    rows: list[Row]
    header: list[str] | None = None
    titles: tuple[Row, ...] = ()  # that were skipped though no header follows them

    def error(self, row: Row, fault: str) -> InputError:
        return self.text.error(row[0], f"{quoted(self.dialect.delimiter.join(row[1]))} {fault}")

    def body(self, is_header: RowTest, is_data: RowTest) -> "CellTable":
        """Without any titles and header above the first row of data."""
        for place, (_, cells) in enumerate(self.rows[: MOST_TITLE_LINES + 1]):
            if is_data(cells):
                above = tuple(self.rows[:place])
                is_wider = sum(map(bool, cells)) > 1 and self.dialect.delimiter != SPACES
                are_titles = is_wider and all(sum(map(bool, row)) == 1 for _, row in above)
                return replace(self, rows=self.rows[place:], titles=above) if are_titles else self
            if is_header(cells):
                return replace(self, header=cells, rows=self.rows[place + 1 :])
        return self

    def is_unfamiliar_header(self, graph: Graph, cells: list[str]) -> bool:
        """Whether this is the first full row, names no vertex, and has a word above numbers."""
        full = [row for _, row in self.rows[:SAMPLE_LINES] if sum(map(bool, row)) > 1]
        is_first = full[:1] == [cells]
        return is_first and names_no_vertex(graph, cells[:2]) and heads_numbers(cells, full[1:])

    def label_columns(self) -> tuple[int, int]:
        return label_columns(self.header or [], [cells for _, cells in self.rows[:SAMPLE_LINES]])

    def announce_titles(self) -> None:
        for line, cells in self.titles:
            warn(f"{self.text.name}, line {line}: {quoted(''.join(cells))} was skipped as a title")


def table_text(contents: Contents) -> Text:
    if contents.kind == "parquet":
        from ..formats.parquet import parquet_text

        return parquet_text(contents)
    if contents.kind == "workbook":
        from ..formats.workbook import sheet_text

        return sheet_text(contents, None, "save the one that you want on its own")
    return as_text(contents)


def cell_table(text: Text, delimiter: str = "") -> CellTable:
    sample = take_sample(text, delimiter)
    return CellTable(sample.text, sample.dialect, list(sample.all_rows()))


def ends_in(graph: Graph, names: list[str]) -> tuple[int, int] | None:
    """The columns with the graph's own names for its ends, or with familiar ones."""
    names, (source, target, _) = list(map(unprotect, names)), graph.origin.columns
    if source and source != target and {source, target} <= set(names):
        return names.index(source), names.index(target)
    return named_ends(names)


def label_columns(names: list[str], rows: list[list[str]]) -> tuple[int, int]:
    """For names that say nothing of ends: the first two with a name that could hold labels."""
    places = [
        place
        for place, name in enumerate(names)
        if name and could_be_labels(name, (row[place] for row in rows if place < len(row)))
    ]
    return (places[0], places[1]) if len(places) > 1 else (0, 1)


def spellings(graph: Graph, labels: list[Any], side: int, is_file: bool) -> list[list[Any]]:
    """A table leaves out the sides' names, and a CSV file guards labels that look like formulas."""
    plain = [unprotect(label) for label in labels] if is_file else labels
    return [labels, plain, [with_side(graph, label, side) for label in plain]]


def names_no_vertex(graph: Graph, pair: list[str]) -> bool:
    return not any(
        find_vertices(graph, spelling)[0] >= 0
        for side, label in enumerate(pair)
        for spelling in spellings(graph, [label], side, is_file=True)
    )
