"""What a user can tell the readers when the input does not speak for itself."""

from dataclasses import dataclass
from typing import Literal, TypedDict, get_args

from ..errors import InputError, one_of
from ..names import DuplicateRule, FormatName

_CHOICES = {
    "format": get_args(FormatName),
    "duplicates": get_args(DuplicateRule),
    "zeros": ("keep", "drop"),
    "labels": ("ids", "names"),
}
TABLE_OPTIONS = "header", "source", "target", "weight", "decimal", "bipartite"


class ReadKeywords(TypedDict, total=False):
    """How to read a graph. `read_graph` describes each."""

    format: FormatName | None
    header: bool | None
    source: str | int | None
    target: str | int | None
    weight: str | int | None
    decimal: Literal[".", ","] | None
    encoding: str | None
    duplicates: DuplicateRule | None
    bipartite: bool | None
    zeros: Literal["keep", "drop"] | None
    labels: Literal["ids", "names"] | None
    sheet: str | int | None


@dataclass(frozen=True)
class ReadOptions:
    format: FormatName | None = None
    header: bool | None = None
    source: str | int | None = None
    target: str | int | None = None
    weight: str | int | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    duplicates: DuplicateRule | None = None  # None is `max`, with a warning if repeats disagree
    bipartite: bool | None = None
    zeros: Literal["keep", "drop"] | None = None
    labels: Literal["ids", "names"] | None = None
    sheet: str | int | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError('decimal must be "." or ","')
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) is not None:
                one_of(name, value, choices)

    @property
    def chooses_columns(self) -> bool:
        """Which says that a table is an edge list."""
        return (self.source, self.target) != (None, None) or self.weight not in (None, "none")

    def refuse_others(self, what: str, *allowed: str) -> None:
        """An option that was ignored would leave the user with a graph that they did not mean."""
        for name, value in vars(self).items():
            applies = name in (*allowed, "format", "encoding", "duplicates")
            is_unset = value is None or (name, value) in (("bipartite", False), ("weight", "none"))
            if not (applies or is_unset):
                raise InputError(f"--{name} does not apply to {what}")
