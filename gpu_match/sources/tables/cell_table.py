"""The small tables that come with a graph, such as lists of pairs or of events, as rows of text."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from ...errors import InputError
from ..text import Contents, as_text
from .layout import MOST_TITLE_LINES, find_layout

Row = tuple[int, list[str]]  # its line, and its cells


@dataclass(frozen=True)
class CellTable:
    name: str
    rows: list[Row]
    header: list[str] | None = None
    delimiter: str = ","

    def error(self, line: int, message: str) -> InputError:
        return InputError(f"{self.name}, line {line}: {message}")

    def under_header(self, is_header: Callable[[list[str]], bool]) -> "CellTable":
        """Without its header and any titles above that, if one of the first rows is a header."""
        for place, (_, cells) in enumerate(self.rows[: MOST_TITLE_LINES + 1]):
            if is_header(cells):
                return replace(self, header=cells, rows=self.rows[place + 1 :])
        return self


def cell_table(contents: Contents) -> CellTable:
    if contents.data.startswith(b"PAR1\x15"):
        from ..formats.parquet import parquet_rows

        return CellTable(contents.name, list(enumerate(parquet_rows(contents), 1)))
    text = as_text(contents)
    layout = find_layout(text, header=False)
    first = layout.sample[0]
    rows = layout.dialect.rows(text, text.data[first.offset :].decode(), first.number)
    return CellTable(text.name, list(rows), delimiter=layout.dialect.delimiter)
