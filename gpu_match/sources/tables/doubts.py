"""Warnings for a table that was read as an edge list, but may have been meant otherwise."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from ...errors import InputError, quoted, warn
from ..options import ReadOptions
from .cells import has_fraction
from .columns import Columns, Head, names_a_measure, names_both_ends, unread_columns

COULD_BE_A_MATRIX = "it could be a matrix; say which with --format matrix or --format edgelist"
# NetworkX's attributes, seconds since 1970, or a date.
_EXPLAINS_ITSELF = re.compile(r"\{.*|\d{9,13}(\.\d*)?|\d{1,4}[-/.]\d\d?[-/.]\d{2,4}\b.*")
_FEWEST_ALIKE = 3


@contextmanager
def doubting(where: str, doubt: str) -> Iterator[None]:
    """Any doubt is a warning if the edge list can be read, and otherwise joins the error."""
    try:
        yield
    except InputError as error:
        raise (InputError(f"{error}; {doubt}") if doubt else error) from None
    if doubt:
        warn(f"{where} was read as an edge list, but {doubt}")


def question_columns(head: Head, columns: Columns, options: ReadOptions) -> None:
    if options.source is None and options.target is None:
        is_settled = options.weight is not None or options.format == "edgelist"
        doubt = _relation(head, columns, options) or (
            "" if is_settled else _weight_first(head, columns) or _unexplained(head, columns)
        )
        if doubt:
            warn(f"{head.where}: {doubt}")


def _relation(head: Head, columns: Columns, options: ReadOptions) -> str:
    """As in `ann knows bo`."""
    middle, last = columns.target, columns.target + 1
    if last >= head.width or options.weight is not None or names_both_ends(head.names or []):
        return ""
    kinds, ends = head.column(middle), head.column(last)
    if not ends or names_a_measure(head.name(last)):
        return ""
    if any(map(has_fraction, ends)) or all(map(_EXPLAINS_ITSELF.fullmatch, ends)):
        return ""
    is_text = not head.holds_numbers(last)
    if is_text and head.names:  # choosing the columns has warned already
        return ""
    if len(set(kinds)) == 1 and len(kinds) >= _FEWEST_ALIKE and len(set(ends)) > 1:
        sign = f"always holds {quoted(kinds[0])}"
    elif is_text and _is_a_vocabulary(kinds, {*head.column(columns.source), *ends}):
        sign = f"holds a few words such as {quoted(kinds[0])}"
    else:
        return ""
    return (
        f"column {middle + 1} was read as an end, but {sign}, like a relation;"
        f" say where the other end is with --target {last + 1} or --target {middle + 1}"
    )


def _is_a_vocabulary(cells: list[str], labels: set[str]) -> bool:
    words = set(cells)
    return 0 < 2 * len(words) <= len(cells) and words.isdisjoint(labels)


def _weight_first(head: Head, columns: Columns) -> str:
    if head.names or columns.weight is None or columns.weight < columns.source:
        return ""
    fractions = [any(map(has_fraction, head.column(place))) for place in vars(columns).values()]
    if fractions != [True, False, False]:
        return ""
    first = columns.source + 1
    return (
        f"column {first} was read as labels, but its fractions could be weights;"
        f" say which with --weight {first} or --weight {columns.weight + 1}"
    )


def _unexplained(head: Head, columns: Columns) -> str:
    """A column that was not read, and that has no name to say what it is."""
    unnamed = [place for place in unread_columns(columns, head) if not head.name(place)]
    dropped = (
        place
        for place in unnamed
        if not (head.names and place < columns.source)  # row numbers
        and not all(map(_EXPLAINS_ITSELF.fullmatch, head.column(place)))
    )
    if (place := next(dropped, None)) is None:
        return ""
    firsts, readings = head.column(columns.source), []
    if head.names:
        readings.append("--source 2 --target 3 if each row starts with its name")
    elif head.holds_numbers(place):
        readings.append("--format matrix for a matrix")
    elif len(head.rows) == 1:
        readings.append("--header if this is a header")
    else:
        readings.append(f"--target {place + 1} if it is an end")
    if not head.names and len(set(firsts)) == len(firsts):
        readings.append("--format adjacency for lists of neighbours")
    return (
        f"column {place + 1} ({quoted(head.column(place)[0])}, …) has no name and was not read;"
        f" give {', '.join(readings)}, or --format edgelist to leave it out"
    )
