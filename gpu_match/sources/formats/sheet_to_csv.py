"""A script: a workbook on standard input becomes a line of JSON, and then one sheet as CSV.

It has a process of its own, with a cap on its memory. Calamine lays a sheet out in full, and aborts
if that fails, so two cells far apart would otherwise take the caller down.
"""

import csv
import io
import json
import resource
import sys
from contextlib import suppress

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum


def _text(cell: object) -> object:
    """A workbook stores every number as a float."""
    return int(cell) if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e16 else cell


def _candidates(book: CalamineWorkbook, wanted: str | int | None) -> list[str]:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if wanted is None:
        shown = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
        return [name for name in shown if len(shown) == 1 or book.get_sheet_by_name(name).end]
    by_name = [s.name for s in sheets if s.name.casefold() == str(wanted).casefold()]
    by_number = [s.name for number, s in enumerate(sheets, 1) if str(number) == str(wanted)]
    return (isinstance(wanted, str) and by_name) or by_number


def main(memory: int, wanted: str | int | None) -> None:
    with suppress(ValueError):  # a lower cap holds already
        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    candidates = _candidates(book, wanted)
    with io.TextIOWrapper(sys.stdout.buffer, "utf-8", newline="") as out:
        print(json.dumps([book.sheet_names, candidates]), file=out)
        if len(candidates) == 1:
            rows = book.get_sheet_by_name(candidates[0]).to_python(skip_empty_area=False)
            csv.writer(out).writerows(map(_text, row) for row in rows)


if __name__ == "__main__":
    main(*json.loads(sys.argv[1]))
