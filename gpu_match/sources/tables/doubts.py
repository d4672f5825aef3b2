"""Warnings for a table that was read as an edge list, but may have been meant otherwise."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from ...errors import InputError, quoted, warn
from ..options import ReadOptions
from .cells import has_fraction, is_count, is_word
from .columns import Columns, Head, names_a_measure, names_both_ends, unread_columns

COULD_BE_A_MATRIX = "it could be a matrix; say which with --format matrix or --format edgelist"
# NetworkX's attributes, seconds since 1970, or a date.
_EXPLAINS_ITSELF = re.compile(r"\{.*|\d{9,13}(\.\d*)?|\d{1,4}[-/.]\d\d?[-/.]\d{2,4}\b.*")
_BETWEEN_LABELS = re.compile(r"[\s,;|']+")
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
    """Warns of the first doubt that the options do not settle."""
    if options.source is not None or options.target is not None:
        return
    doubt = _relation(head, columns, options)
    if options.weight is None and options.format != "edgelist":
        for question in (_weight_first, _fractions, _ends_last, _lists, _vertices, _unexplained):
            doubt = doubt or question(head, columns)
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


def _fractions(head: Head, columns: Columns) -> str:
    """As in a table of costs or of points. Labels such as arXiv's 0704.0001 come up again."""
    sources, targets = head.column(columns.source), head.column(columns.target)
    examples = [next(filter(has_fraction, cells), "") for cells in (sources, targets)]
    if not all(examples) or names_both_ends(head.names or []):
        return ""
    if 3 * len({*sources, *targets}) <= 2 * (len(sources) + len(targets)):
        return ""
    return (
        f"columns {columns.source + 1} and {columns.target + 1} were read as labels, but hold"
        f" fractions such as {quoted(examples[0])}; give --format matrix for a matrix, --source"
        " and --target for other columns, or --format edgelist if they are labels"
    )


def _ends_last(head: Head, columns: Columns) -> str:
    """As in `e 1 2`, or `time u v`: the last two columns share labels, and the first has none."""
    if head.names or columns != Columns(0, 1, 2):
        return ""
    firsts, seconds, thirds = map(head.column, range(3))
    is_tag = len(set(firsts)) == 1 and is_word(firsts[0])
    is_time = all(map(is_count, firsts)) and firsts == sorted(firsts, key=int)
    shared, labels = set(seconds) & set(thirds), {*seconds, *thirds}
    if not (is_tag or is_time) or len(shared) < max(len(labels) / 4, 2 if is_tag else 3):
        return ""
    has_loops = any(row[1:2] == row[2:3] for row in head.rows)  # as weights would make by chance
    if has_loops or 5 * len(labels.intersection(firsts)) > len(set(firsts)):
        return ""
    return (
        "column 3 was read as a weight, but holds the labels of column 2, as column 1 does not;"
        " say which with --source 2 --target 3 or --weight 3"
    )


def _lists(head: Head, columns: Columns) -> str:
    """A vertex, and all its neighbours in one cell."""
    sources = head.column(columns.source)
    known = set(sources)
    if len(known) < len(sources):
        return ""

    def is_list(cell: str) -> bool:
        parts = _BETWEEN_LABELS.split(cell.strip("[]{}'"))
        return len(parts) > 1 and (known.issuperset(parts) or all(map(is_count, parts)))

    listed = list(filter(is_list, head.column(columns.target)))
    if 2 * len(listed) < len(sources) or not listed or any(map(is_list, sources)):
        return ""
    return (
        f"each cell of column {columns.target + 1} was read as one label, but {quoted(listed[0])}"
        " looks like a list; give each edge a row, or --format edgelist if these are labels"
    )


def _vertices(head: Head, columns: Columns) -> str:
    """Gephi and others save a table of vertices beside that of the edges."""
    ends = {head.name(place).casefold() for place in (columns.source, columns.target)}
    if head.name(0).casefold() != "id" or not ("label" in ends or ends == {"id", "name"}):
        return ""
    if len(set(head.column(0))) < len(head.rows):
        return ""
    return (
        "each row was read as an edge, but has an id and a label, as a vertex does;"
        " look for a table of edges beside it, or give --format edgelist if this is one"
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
        readings.append("--source 2 --target 3 if column 1 numbers the rows")
        readings.append("--format adjacency for lists of neighbours")
    return (
        f"column {place + 1} ({quoted(head.column(place)[0])}, …) has no name and was not read;"
        f" give {', '.join(readings)}, or --format edgelist to leave it out"
    )
