"""Counts finished work for whoever is watching."""

from collections.abc import Callable

from ..backends.protocol import Advance, unwatched

Progress = Callable[[str, int, int], None]  # the step's name, its work done, its work in all


def step(progress: Progress | None, name: str, total: int) -> Advance:
    if progress is None or not total:
        return unwatched
    done = 0

    def advance(count: int) -> None:
        nonlocal done
        done += count
        progress(name, done, total)

    advance(0)
    return advance
