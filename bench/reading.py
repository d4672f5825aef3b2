"""From a large edge list to a Graph, against NetworkX. Each reading has a process of its own."""

import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from .harness import Figure, run_python

_TIMED = "import time\n{}\nstarted = time.perf_counter()\n{}\nprint(time.perf_counter() - started)"


def _write(path: Path, rows: int, prefix: str) -> None:
    ends = np.random.default_rng(0).integers(0, rows // 10, (2, rows))
    columns = [
        pc.binary_join_element_wise(prefix, pa.array(end).cast(pa.string()), "") for end in ends
    ]
    style = csv.WriteOptions(include_header=False, delimiter=" ", quoting_style="none")
    csv.write_csv(pa.table(columns, names=["u", "v"]), path, style)


def _ours(path: Path) -> tuple[float, float]:
    code = _TIMED.format("from gpu_match import read_graph", f"read_graph({str(path)!r})")
    runs = [run_python(code) for _ in range(3)]
    return statistics.median(float(printed) for printed, _ in runs), runs[0][1]


def edge_lists() -> Iterator[Figure]:
    for kind, prefix in (("integer", ""), ("string", "user_")):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "edges.txt")
            _write(path, 10**6, prefix)
            small_time, small_peak = _ours(path)
            _write(path, 10**7, prefix)
            time, peak = _ours(path)
            theirs = float(
                run_python(
                    _TIMED.format("import networkx", f"g = networkx.read_edgelist({str(path)!r})")
                )[0]
            )
        detail = f"{time:.1f} against {theirs:.0f} s"
        yield Figure(
            f"Reading 10^7 rows against NetworkX, {kind} labels",
            theirs / time,
            at_least=10,
            detail=detail,
        )
        yield Figure(f"Time for ten times the rows, {kind} labels", time / small_time, at_most=13)
        yield Figure(
            f"Memory for ten times the rows, {kind} labels",
            peak / small_peak,
            at_most=13,
            detail=f"{peak / 1e9:.2f} GB",
        )
