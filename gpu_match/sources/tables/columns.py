"""Decides which columns of a table are an edge's two ends and its weight."""

import re
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ...errors import InputError, InputWarning, quoted
from ..options import ReadOptions

_END = r"(?:node|vertex)?(?:id|name|label)?"
_SOURCE = re.compile(rf"(?:source|src|from|origin|start|tail|left|u|i|row){_END}")
_TARGET = re.compile(rf"(?:target|dst|dest|destination|to|end|head|right|v|j|col|column){_END}")
_EITHER = re.compile(
    rf"(?:node|vertex|id|user|person|player|rider|driver|cell|item|name|partner|mate){_END}[12ab]?"
)
_WEIGHTS = (
    "weight", "weights", "edgeweight", "w", "wt", "value", "score", "cost", "count", "strength",
    "rating", "capacity", "distance", "length", "amount",
)  # fmt: skip
_NOT_AN_END = re.compile(r"(edge|row)?(id|index|no|number)|unnamed\d*|time|timestamp|date")
_NOT_A_WEIGHT = re.compile(r"|.*id|index|key|unnamed\d*|time|timestamp|ts|date|year|.*(ed|_)at")


@dataclass(frozen=True)
class Columns:
    """Positions, from 0."""

    source: int
    target: int
    weight: int | None


def _plain(name: str) -> str:
    return re.sub(r"\(.*\)|[\W_]", "", name).casefold()


def names_an_end(name: str) -> bool:
    return any(pattern.fullmatch(_plain(name)) for pattern in (_SOURCE, _TARGET, _EITHER))


def names_both_ends(names: Sequence[str]) -> bool:
    return named_ends(names) is not None


def names_a_weight(name: str) -> bool:
    return _plain(name) in _WEIGHTS


def named_ends(names: Sequence[str]) -> tuple[int, int] | None:
    sources, targets, either = (
        [place for place, name in enumerate(names) if pattern.fullmatch(_plain(name))]
        for pattern in (_SOURCE, _TARGET, _EITHER)
    )
    if sources and targets:
        return sources[0], targets[0]
    if len(either) > 2:
        either = [place for place in either if _plain(names[place]) != "id"]
    return (either[0], either[1]) if len(either) >= 2 else None


def choose_columns(
    where: str,
    names: Sequence[str] | None,
    width: int,
    holds_numbers: Callable[[int], bool],
    options: ReadOptions,
    first_used: int = 0,
) -> Columns:
    """`names` is None without a header. Columns before `first_used` are empty."""

    def asked(flag: str, choice: str | int | None) -> int | None:
        return None if choice is None else _find_column(where, flag, choice, names or [], width)

    source, target = asked("--source", options.source), asked("--target", options.target)
    unweighted = options.weight == "none"
    weight = None if unweighted else asked("--weight", options.weight)

    # pandas and R write their row numbers as a first column without a name.
    usable = [
        place for place in range(first_used, width) if not names or any(names[place : place + 1])
    ]
    named = named_ends(names or [])
    if names and not named and sum(not names_a_weight(name) for name in names) > 2:
        usable.sort(
            key=lambda place: bool(_NOT_AN_END.fullmatch(_plain("".join(names[place : place + 1]))))
        )
    preferred = [*(named or ()), *usable]
    spare = [place for place in dict.fromkeys(preferred) if place not in (source, target, weight)]
    if len(spare) < (source, target).count(None):
        raise InputError(f"{where}: an edge list needs two columns of labels")
    source = spare.pop(0) if source is None else source
    target = spare.pop(0) if target is None else target
    if len({source, target, weight}) < 3:
        raise InputError(f"{where}: --source, --target and --weight must be different columns")
    if (
        names
        and options.target is None
        and target < len(names)
        and _plain(names[target]) == "weight"
    ):
        raise InputError(f"{where}: an edge list needs two columns of labels besides the weight")
    if names and not named and options.source is None and options.target is None:
        others = [place for place in spare if place < len(names) and not holds_numbers(place)]
        if any(not _NOT_AN_END.fullmatch(_plain(names[place])) for place in others):
            taken = f"{quoted(names[source])} and {quoted(names[target])}"
            message = f"{where}: the ends were taken from {taken}"
            warnings.warn(
                f"{message}; choose others with --source and --target", InputWarning, stacklevel=2
            )
    if weight is None and not unweighted:
        weight = guess_weight(where, names, sorted(spare), holds_numbers)
    return Columns(source, target, weight)


def _find_column(where: str, flag: str, choice: str | int, names: Sequence[str], width: int) -> int:
    for same in (str, str.casefold):
        wanted = same(str(choice).strip())
        if isinstance(choice, str) and wanted in (candidates := [same(name) for name in names]):
            if candidates.count(wanted) > 1:
                raise InputError(f"{where}: two columns are called {quoted(choice)}; give a number")
            return candidates.index(wanted)
    if re.fullmatch("[0-9]{1,9}", str(choice)) and 1 <= int(choice) <= width:
        return int(choice) - 1
    known = f"one of {', '.join(map(quoted, names))} or " if names else ""
    raise InputError(f"{where}: {flag} {quoted(choice)} is not {known}a number from 1 to {width}")


def guess_weight(
    where: str, names: Sequence[str] | None, spare: list[int], holds_numbers: Callable[[int], bool]
) -> int | None:
    if names is None:
        return spare[0] if spare and holds_numbers(spare[0]) else None
    plain = {place: _plain(names[place]) for place in spare}
    if named := [place for place in spare if plain[place] in _WEIGHTS[:3]]:
        return named[0]
    numeric = [place for place in spare if holds_numbers(place)]
    numeric = [place for place in numeric if not _NOT_A_WEIGHT.fullmatch(plain[place])]
    likely = [place for place in numeric if plain[place] in _WEIGHTS] or numeric
    if len(likely) > 1:
        choices = " or ".join(quoted(names[place]) for place in likely)
        message = f"{where}: the weight could be {choices}, so none was read; choose with --weight"
        warnings.warn(message, InputWarning, stacklevel=2)
    return likely[0] if len(likely) == 1 else None


def column_names(columns: Columns, names: Sequence[str] | None) -> tuple[str, str, str]:
    """As in Origin."""
    named = dict(enumerate(names or []))
    return (
        named.get(columns.source, ""),
        named.get(columns.target, ""),
        named.get(-1 if columns.weight is None else columns.weight, ""),
    )


def describe_columns(columns: Columns, names: Sequence[str] | None) -> dict[str, str]:
    def show(place: int) -> str:
        named = f" ({names[place]})" if names and place < len(names) else ""
        return f"column {place + 1}{named}"

    weight = "none" if columns.weight is None else show(columns.weight)
    return {"ends": f"{show(columns.source)} and {show(columns.target)}", "weight": weight}
