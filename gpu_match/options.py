"""The keyword options that several public functions share."""

from dataclasses import fields
from typing import Any, TypedDict

from .algorithms import Algorithm, choose_algorithm
from .backends import Resources


class Options(TypedDict, total=False):
    """docs/reference.md describes each. None is the same as leaving one out."""

    epsilon: float | None
    phases: int | None
    rounds: int | None
    schedule: str | None
    alpha: float | None
    backend: str
    threads: int | None
    device: int | None
    memory: int | str | None


def resolve(algorithm: Any, options: Options) -> tuple[Algorithm, Resources]:
    settings, resources = split_options(options)
    return choose_algorithm(algorithm, **settings), resources


def split_options(options: Options) -> tuple[dict[str, Any], Resources]:
    if unknown := options.keys() - Options.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    given: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
    where = {
        field.name: given.pop(field.name) for field in fields(Resources) if field.name in given
    }
    return given, Resources(**where)
