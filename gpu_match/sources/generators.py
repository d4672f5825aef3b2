"""Graphs named by a specification such as `grid:100x100` or `gnm:1000,5000,seed=2`.

The random ones draw from the project's own hash, so a specification means the same graph on every
machine and with every NumPy. Vertices are labelled 0, 1, 2, …
"""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, quoted, whole_number
from ..graph import Graph, Origin, pair_codes, pairs_from_codes
from ..graph.hashing import Purpose, scramble
from ..graph.labels import Labels
from ..limits import MAX_SEED, check_graph_size, check_memory
from .build import build_graph, distinct, starts_of_runs

Rows = NDArray[np.integer[Any]]
Codes = NDArray[np.int64]


class _Draws:
    def __init__(self, seed: int) -> None:
        self._seed, self._used = seed, 0

    def _next(self, count: int) -> NDArray[np.uint64]:
        self._used += count
        counters = np.arange(self._used - count, self._used, dtype=np.uint64)
        return scramble(counters, self._seed, Purpose.GENERATE)

    def below(self, bounds: int | NDArray[np.int64], count: int) -> NDArray[np.int32]:
        return (self._next(count) % np.asarray(bounds, np.uint64)).astype(np.int32)

    def permutation(self, count: int) -> NDArray[np.intp]:
        return np.argsort(self._next(count))


def _lattice(sides: tuple[int, ...], wrap: bool) -> Rows:
    index = np.arange(math.prod(sides), dtype=np.int32).reshape(sides)
    rows = []
    for axis, side in enumerate(sides):
        steps = np.stack([index, np.roll(index, -1, axis)], axis=-1)
        kept = side if wrap and side > 2 else max(side - 1, 0)
        rows.append(np.moveaxis(steps, axis, 0)[:kept].reshape(-1, 2))
    return np.concatenate(rows)


def _complete(n: int) -> Rows:
    return np.column_stack(np.triu_indices(n, 1))


def _bipartite(left: int, right: int) -> Rows:
    u, v = np.divmod(np.arange(left * right), max(right, 1))
    return np.column_stack([u, left + v])


def _complement(n: int, rows: Rows) -> Rows:
    return pairs_from_codes(np.setdiff1d(pair_codes(_complete(n)), pair_codes(rows), True))


def _gnm(draws: _Draws, n: int, m: int) -> Rows:
    pairs = math.comb(n, 2)
    if m > pairs:
        raise InputError(f"{n:,} vertices have room for only {pairs:,} edges")
    if 2 * m > pairs:
        return _complement(n, _gnm(draws, n, pairs - m))
    codes: Codes = np.empty(0, np.int64)
    while missing := m - len(codes):
        rows = np.column_stack([draws.below(n, missing), draws.below(n, missing)])
        codes = distinct(np.append(codes, pair_codes(rows[rows[:, 0] != rows[:, 1]])))
    return pairs_from_codes(codes)


def _regular(draws: _Draws, n: int, degree: int) -> Rows:
    """Pair up stubs at random, then switch each loop and repeat with a random edge."""
    if degree >= max(n, 1) or n * degree % 2:
        raise InputError("the degree must be below the vertex count, and their product even")
    if 2 * degree > n:
        return _complement(n, _regular(draws, n, n - 1 - degree))
    codes = pair_codes((draws.permutation(n * degree) // max(degree, 1)).reshape(-1, 2))
    while True:
        codes.sort()
        rows = pairs_from_codes(codes)
        bad = np.flatnonzero(~starts_of_runs(codes) | (rows[:, 0] == rows[:, 1]))
        if not len(bad):
            return rows
        other, end = np.divmod(draws.below(2 * len(rows), len(bad)), 2)
        first = np.column_stack([rows[bad, 0], rows[other, end]])
        second = np.column_stack([rows[bad, 1], rows[other, 1 - end]])
        # One new edge must be good, so a switch mends at least as much as it breaks.
        switches = np.flatnonzero(_is_new(first, codes) | _is_new(second, codes))
        uses = np.bincount(np.append(bad[switches], other[switches]), minlength=len(rows))
        switches = switches[(uses[bad[switches]] == 1) & (uses[other[switches]] == 1)]
        codes[bad[switches]] = pair_codes(first[switches])
        codes[other[switches]] = pair_codes(second[switches])


def _is_new(rows: Rows, ascending: Codes) -> NDArray[np.bool_]:
    codes = pair_codes(rows)
    found = ascending[np.minimum(np.searchsorted(ascending, codes), len(ascending) - 1)]
    return np.asarray((found != codes) & (rows[:, 0] != rows[:, 1]))


def _powerlaw(draws: _Draws, n: int, links: int) -> Rows:
    """Barabási and Albert's preferential attachment, drawn as by Batagelj and Brandes: each link
    copies one end of a random link of an earlier vertex."""
    source = 1 + np.arange(max(n - 1, 0) * links) // max(links, 1)
    copied, end = np.divmod(draws.below(np.maximum(2 * links * (source - 1), 1), len(source)), 2)
    target = np.where(source == 1, 0, np.where(end == 0, source[copied], -1))
    while len(waiting := np.flatnonzero(target < 0)):
        target[waiting] = target[copied[waiting]]
    return pairs_from_codes(distinct(pair_codes(np.column_stack([source, target]))))


@dataclass(frozen=True)
class _Family:
    example: str
    arities: tuple[int, ...]
    size: Callable[..., tuple[int, int]]  # vertices, and an upper bound on edges
    rows: Callable[..., Rows]
    random: bool = False


def _lattice_family(example: str, arities: tuple[int, ...], wrap: bool) -> _Family:
    return _Family(
        example,
        arities,
        lambda *sides: (math.prod(sides), len(sides) * math.prod(sides)),
        lambda *sides: _lattice(sides, wrap),
    )


FAMILIES = {
    "path": _lattice_family("2000", (1,), wrap=False),
    "cycle": _lattice_family("5000", (1,), wrap=True),
    "grid": _lattice_family("100x100", (2, 3), wrap=False),
    "torus": _lattice_family("100x100", (2, 3), wrap=True),
    "star": _Family("50", (1,), lambda leaves: (leaves + 1, leaves), lambda n: _bipartite(1, n)),
    "complete": _Family("50", (1,), lambda n: (n, math.comb(n, 2)), _complete),
    "bipartite": _Family("200x400", (2,), lambda a, b: (a + b, a * b), _bipartite),
    "regular": _Family("10000,6", (2,), lambda n, d: (n, n * d // 2), _regular, random=True),
    "gnm": _Family("100000,500000", (2,), lambda n, m: (n, m), _gnm, random=True),
    "powerlaw": _Family("10000,3", (2,), lambda n, k: (n, n * k), _powerlaw, random=True),
}


def is_specification(text: str) -> bool:
    name, colon, _ = text.partition(":")
    return bool(colon) and name in FAMILIES


def generate(specification: str) -> Graph:
    name, _, arguments = specification.partition(":")
    family = FAMILIES[name]
    parsed = re.fullmatch(r"(\d{1,30}(?:[x,]\d{1,30})*)(?:,seed=(\d{1,30}))?", arguments, re.ASCII)
    numbers = [int(number) for number in re.split("[x,]", parsed[1])] if parsed else []
    if not parsed or len(numbers) not in family.arities or (parsed[2] and not family.random):
        raise InputError(
            f"cannot read {quoted(specification)}: write it as {name}:{family.example}"
        )
    vertices, edges = family.size(*numbers)
    check_graph_size(max(vertices, numbers[0]), max(edges, *numbers), specification)
    check_memory(64 * edges + 16 * vertices, specification)
    draws = [_Draws(whole_number("seed", int(parsed[2] or 0), 0, MAX_SEED))] * family.random
    try:
        rows = family.rows(*draws, *numbers)
    except InputError as error:
        raise InputError(f"{specification}: {error}") from None
    return build_graph(Labels.numbered(vertices), rows, None, Origin(specification, "generated"))
