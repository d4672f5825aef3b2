"""What a user can tell the readers when the input does not speak for itself."""

from dataclasses import dataclass
from typing import Literal, TypedDict, get_args

from ..errors import InputError, one_of
from ..names import DuplicateRule, FormatName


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
    bipartite: bool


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
    bipartite: bool = False

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError('decimal must be "." or ","')
        if self.duplicates is not None:
            one_of("duplicates", self.duplicates, get_args(DuplicateRule))

    def refuse_others(self, what: str, *allowed: str) -> None:
        """An option that was ignored would leave the user with a graph that they did not mean."""
        for name, value in vars(self).items():
            applies = name in (*allowed, "format", "encoding", "duplicates")
            is_unset = value is None or (name, value) in (("bipartite", False), ("weight", "none"))
            if not (applies or is_unset):
                raise InputError(f"--{name} does not apply to {what}")
