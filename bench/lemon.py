"""Builds and runs lemon.cpp."""

import os
import subprocess
from functools import cache
from pathlib import Path

import gpu_match as gm

from .harness import SkipError


@cache
def _program() -> Path:
    program = Path(__file__).parents[1] / "build" / "lemon"
    program.parent.mkdir(exist_ok=True)
    source = Path(__file__).with_name("lemon.cpp")
    command = [
        os.environ.get("CXX", "c++"),
        "-O3",
        "-DNDEBUG",
        str(source),
        "-llemon",
        "-o",
        str(program),
    ]
    if subprocess.run(command, capture_output=True).returncode:
        raise SkipError("LEMON is missing; on Debian, install liblemon-dev")
    return program


def lemon(graph: gm.Graph, weighted: bool = False) -> tuple[int, float]:
    """The optimum, and the seconds that it took. Weights must be whole."""
    rows = graph.edges.tolist()
    if weighted and graph.weights is not None:
        rows = [
            [*row, int(weight)] for row, weight in zip(rows, graph.weights.tolist(), strict=True)
        ]
    lines = [f"{graph.vertex_count} {graph.edge_count}", *(" ".join(map(str, row)) for row in rows)]
    command = [str(_program()), *["weighted"] * weighted]
    optimum, taken = subprocess.check_output(command, input="\n".join(lines), text=True).split()
    return int(optimum), float(taken)
