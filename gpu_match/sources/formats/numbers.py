"""Reads lines that hold nothing but numbers, remembering the line of each."""

import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...errors import quoted
from ..text import Text


@dataclass(frozen=True)
class NumberLines:
    text: Text
    values: NDArray[np.float64]
    counts: NDArray[np.int64]  # of values on each line, blank lines included
    lines: NDArray[np.int64]  # each line's number in the file

    def line_of(self, position: int) -> int:
        return int(self.lines[np.searchsorted(np.cumsum(self.counts), position, side="right")])

    def table(self, widths: Collection[int], what: str) -> NDArray[np.intp]:
        """The positions of the values, a row per line that has any. Lines must agree in width."""
        counts = self.counts[self.counts > 0]
        width = int(counts[0]) if len(counts) and counts[0] in widths else min(widths)
        if len(odd := np.flatnonzero((self.counts > 0) & (self.counts != width))):
            message = f"expected {width} numbers for {what}, found {self.counts[odd[0]]}"
            raise self.text.error(int(self.lines[odd[0]]), message)
        return np.arange(len(self.values)).reshape(-1, width)

    def vertices(self, positions: NDArray[np.intp], count: int) -> NDArray[np.int32]:
        """The values at `positions`, which number vertices from 1, as indices from 0."""
        values = self.values[positions]
        valid = (values >= 1) & (values <= count) & (values == np.floor(values))
        if not valid.all():
            position = int(positions[~valid].min())
            message = f"{self.values[position]:.15g} is not a vertex from 1 to {count:,}"
            raise self.text.error(self.line_of(position), message)
        return values.astype(np.int32) - 1


def read_number_lines(text: Text, start: int, line: int, comment: bytes) -> NumberLines:
    """Every line from an offset on, except those that start with `comment`."""
    values, counts, lines = [np.empty(0)], [np.empty(0, np.int64)], [np.empty(0, np.int64)]
    for first_line, block in text.blocks(start, line):
        numbers = np.arange(first_line, first_line + block.count(b"\n"))
        if comment in block:
            rows = block.split(b"\n")[:-1]
            kept = [place for place, row in enumerate(rows) if not row.lstrip().startswith(comment)]
            block, numbers = b"".join(rows[place] + b"\n" for place in kept), numbers[kept]
        block = block.replace(b"\xc2\xa0", b" ")
        codes = np.frombuffer(block, np.uint8)
        is_gap = (codes == ord(" ")) | ((codes >= ord("\t")) & (codes <= ord("\r")))
        word_ends = np.flatnonzero(~is_gap[:-1] & is_gap[1:])
        words_so_far = np.searchsorted(word_ends, np.flatnonzero(codes == ord("\n")))
        counts.append(np.diff(words_so_far, prepend=0))
        lines.append(numbers)
        values.append(_parse(text, block, numbers))
    return NumberLines(text, np.concatenate(values), np.concatenate(counts), np.concatenate(lines))


def _parse(text: Text, block: bytes, lines: NDArray[np.int64]) -> NDArray[np.float64]:
    words = block.split()
    try:
        if b"_" not in block:  # Python would take 1_000
            return np.fromiter(map(float, words), np.float64, len(words))
    except ValueError:
        pass
    bad = next(word for word in re.finditer(rb"\S+", block) if not _is_float(word[0]))
    line = int(lines[block.count(b"\n", 0, bad.start())])
    raise text.error(line, f"{quoted(bad[0].decode())} is not a number")


def _is_float(word: bytes) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return b"_" not in word
