"""One batch of trials of an algorithm that each device thread runs alone, after greedy."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import _native
from .device import Device
from .greedy import GreedyBatch, Shape, Struct
from .launch import WARP


class JobFailedError(Exception):
    """Carries the kernels' failure code."""


class StagedBatch:
    @staticmethod
    def bytes_per_trial(shape: Shape) -> float:
        """With one workspace. The engine hands over what memory is left for more."""
        own = (4 * shape.vertices + 16) * shape.stages + shape.touched_count
        return GreedyBatch.bytes_per_trial(shape) + own + StagedBatch.workspace_bytes(shape)

    @staticmethod
    def workspace_bytes(shape: Shape) -> int:
        return 8 * _native.workspace_size(shape.vertices, shape.path_words)

    def __init__(
        self, device: Device, job: Struct, shape: Shape, size: int, workspaces: int
    ) -> None:
        cupy = device.cupy
        self._launch, self._shape = device.launch, shape
        self._greedy = GreedyBatch(device, job, shape, size)
        self._pool = {
            "slabs": cupy.empty(workspaces * self.workspace_bytes(shape) // 8, np.uint64),
            "workspaces": workspaces,
            "path_words": shape.path_words,
            "next_job": cupy.empty(1, np.uint64),
            "failure": cupy.zeros(1, np.uint32),
        }
        self._baselines = {
            "mates": cupy.empty(size * shape.stages * shape.vertices, np.uint32),
            "touched": cupy.empty(size * shape.touched_count, np.uint8)
            if shape.touched_count
            else None,
            "touched_count": shape.touched_count,
            "ends": shape.ends,
        }
        self._sizes, self._totals = (cupy.empty((size, shape.stages), np.uint64) for _ in range(2))
        self._job = {name: job[name] for name in ("graph", "orders", "recipe")}
        self._job |= {"pool": self._pool, "baselines": self._baselines}

    def match(self, trials: range) -> None:
        self._greedy.match(trials)
        if self._shape.touched_count:
            self._baselines["touched"].fill(0)
        self._run("run_baselines", sizes=self._sizes)

    def copy_mates(self, rows: Any, first_row: int) -> None:
        shape, trials = self._shape, self._greedy.struct["trials"]
        self._launch(
            "copy_last_stage",
            math.ceil(trials * shape.vertices / WARP),
            baselines=self._baselines,
            trials=trials,
            stages=shape.stages,
            vertices=shape.vertices,
            first_row=first_row,
            rows=rows,
        )

    def tally(
        self, deletions: Struct, sums: Any, histogram: Any
    ) -> tuple[NDArray[Any], NDArray[Any]]:
        self._totals.fill(0)
        tally = {"sums": sums, "histogram": histogram, "sizes": None, "totals": self._totals}
        trials = self._greedy.struct["trials"]
        no_trace = {"rows": None, "count": None, "begin": 0, "end": trials}
        self._run("run_deletions", deletions=deletions, tally=tally, trace=no_trace)
        return self._sizes.get()[:trials], self._totals.get()[:trials]

    def trace(self, deletions: Struct, trace: Struct) -> None:
        no_tally = dict.fromkeys(("sums", "histogram", "sizes", "totals"))
        self._run("run_deletions", deletions=deletions, tally=no_tally, trace=trace)

    def _run(self, kernel: str, **arguments: Any) -> None:
        """Synchronises, to learn whether every job finished."""
        self._pool["next_job"].fill(0)
        rows = math.ceil(self._pool["workspaces"] / WARP)
        self._launch(kernel, rows, batch=self._greedy.struct, **self._job, **arguments)
        if failure := int(self._pool["failure"].get()[0]):
            raise JobFailedError(failure)
