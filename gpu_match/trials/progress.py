"""Counts finished work for whoever is watching."""

from collections.abc import Callable

Advance = Callable[[float], None]  # told how many more trials are done
Progress = Callable[[str, float, int], None]  # the step's name, its work done, its work in all


def unwatched(trials: float) -> None:
    """The Advance of work that nobody is watching."""


def step(progress: Progress | None, name: str, total: int) -> Advance:
    if progress is None or not total:
        return unwatched
    done = 0.0

    def advance(count: float) -> None:
        nonlocal done
        done += count
        progress(name, done, total)

    advance(0)
    return advance


def renamed(progress: Progress | None, subject: str) -> Progress | None:
    """For one of several jobs."""
    if progress is None:
        return None
    return lambda name, done, total: progress(f"{subject}: {name.lower()}", done, total)
