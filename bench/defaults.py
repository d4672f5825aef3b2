"""Whole commands on two threads, against the time that their defaults promise."""

import subprocess
import sys
from collections.abc import Iterator

from gpu_match.algorithms import ALGORITHMS

from .harness import Figure, seconds, source

_GRAPHS = ("facebook_combined.txt", "wing.graph", "astro-ph.graph", "complete:301", "star:100000")


def _command_seconds(command: str, name: str, *flags: str) -> float:
    line = [sys.executable, "-m", "gpu_match", command, source(name), *flags]
    line += ["--backend", "cpu", "--threads", "2"]
    return seconds(lambda: subprocess.run(line, check=True, capture_output=True))


def commands() -> Iterator[Figure]:
    flags = "--algorithm", "layered", "--trials", "32", "--sample", "all"
    taken = _command_seconds("sensitivity", _GRAPHS[0], *flags)
    yield Figure(f"`sensitivity {_GRAPHS[0]} {' '.join(flags)}`", taken, " s", at_most=51)
    for name in _GRAPHS:
        times = {a: _command_seconds("sensitivity", name, "--algorithm", a) for a in ALGORITHMS}
        slowest = max(times, key=times.__getitem__)
        title = f"`sensitivity {name}`, the slowest algorithm"
        yield Figure(title, times[slowest], " s", at_most=90, detail=slowest)
        yield Figure(f"`compare {name}`", _command_seconds("compare", name), " s", at_most=120)
