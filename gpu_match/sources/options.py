"""What a user can tell the readers when the input does not speak for itself."""

from dataclasses import dataclass
from typing import TypedDict

from ..errors import InputError, one_of


class ReadKeywords(TypedDict, total=False):
    """docs/input.md describes each."""

    format: str | None
    header: bool | None
    source: str | int | None
    target: str | int | None
    weight: str | int | None
    decimal: str | None
    encoding: str | None
    duplicates: str | None
    bipartite: bool


@dataclass(frozen=True)
class ReadOptions:
    format: str | None = None
    header: bool | None = None
    source: str | int | None = None
    target: str | int | None = None
    weight: str | int | None = None
    decimal: str | None = None
    encoding: str | None = None
    duplicates: str | None = None  # None is `max`, with a warning if repeats disagree
    bipartite: bool = False

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError('decimal must be "." or ","')
        if self.duplicates is not None:
            one_of("duplicates", self.duplicates, ("max", "min", "sum", "error"))

    def refuse_others(self, what: str, *allowed: str) -> None:
        """An option that was ignored would leave the user with a graph that they did not mean."""
        for name, value in vars(self).items():
            applies = name in (*allowed, "format", "encoding", "duplicates")
            is_unset = value is None or (name, value) in (("bipartite", False), ("weight", "none"))
            if not (applies or is_unset):
                raise InputError(f"--{name} does not apply to {what}")
