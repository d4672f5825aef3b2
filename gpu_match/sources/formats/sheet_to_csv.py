"""A script: a workbook on standard input becomes a line of JSON, and then one sheet as CSV.

It has a process of its own, with a cap on its memory. Calamine lays a sheet out in full, and aborts
if that fails, so two cells far apart would otherwise take the caller down.
"""

import csv
import io
import json
import re
import resource
import sys
from collections import defaultdict
from contextlib import suppress
from xml.etree import ElementTree
from zipfile import BadZipFile, ZipFile

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

_FORMULA_OR_ERROR = re.compile(rb"""[<:]f[ >/]|t=["']e["']""")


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


def _sheet_xml(archive: ZipFile, index: ElementTree.Element, name: str) -> bytes:
    sheet = next(sheet for sheet in index.iterfind(".//{*}sheet") if sheet.get("name") == name)
    link_id = next(value for key, value in sheet.items() if key.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(link.attrib["Target"] for link in links if link.get("Id") == link_id)
    return archive.read("xl/" + target.removeprefix("/").removeprefix("xl/"))


def _cells_without_values(data: bytes, name: str) -> dict[str, list[str]]:
    """Their addresses by cause. Calamine gives these as blanks or zeros, so the XML is asked."""
    try:
        with ZipFile(io.BytesIO(data)) as archive:
            index = ElementTree.fromstring(archive.read("xl/workbook.xml"))
            sheet = _sheet_xml(archive, index, name)
    except (BadZipFile, KeyError, StopIteration):  # not laid out as an .xlsx
        return {}
    if not _FORMULA_OR_ERROR.search(sheet):
        return {}
    # A library that cannot calculate leaves the result out, or stores 0 and sets this flag.
    is_stale = any(x.get("fullCalcOnLoad") in ("1", "true") for x in index.iterfind("{*}calcPr"))
    placeholders = ("", "0") if is_stale else ("",)
    space = index.tag.removesuffix("workbook")  # a wildcard for it would slow every cell
    found = defaultdict(list)
    for _, row in ElementTree.iterparse(io.BytesIO(sheet)):
        if row.tag != f"{space}row":
            continue
        for cell in row:
            kind, value = cell.get("t", "n"), cell.findtext(f"{space}v", "")
            if kind == "e" and value != "#N/A":
                found["error"].append(cell.get("r", "?"))
            elif kind == "n" and value in placeholders and cell.find(f"{space}f") is not None:
                found["uncalculated"].append(cell.get("r", "?"))
        row.clear()
    return found


def main(memory: int, wanted: str | int | None) -> None:
    with suppress(ValueError):  # a lower cap holds already
        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    data = sys.stdin.buffer.read()
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    candidates = _candidates(book, wanted)
    without_values = _cells_without_values(data, candidates[0]) if len(candidates) == 1 else {}
    with io.TextIOWrapper(sys.stdout.buffer, "utf-8", newline="") as out:
        print(json.dumps([book.sheet_names, candidates, without_values]), file=out)
        if len(candidates) == 1:
            rows = book.get_sheet_by_name(candidates[0]).to_python(skip_empty_area=False)
            csv.writer(out).writerows(map(_text, row) for row in rows)


if __name__ == "__main__":
    main(*json.loads(sys.argv[1]))
