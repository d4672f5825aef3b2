"""A job's tallies on disk. docs/long-jobs.md describes the file."""

import hashlib
import json
import os
from pathlib import Path
from typing import Any

import numpy as np

from ..atomic import check_output, remove_leftovers, replacing
from ..backends.protocol import Engine
from ..errors import InputError, warn
from ..trials.deletions import Deletions
from .metrics import Metric
from .migrations import from_format_1

FORMAT = 2
_MAGIC = b"gpu-match checkpoint\n"
_DIGEST_BYTES = 32


class Checkpoint:
    """`steps` maps the name of each run of trials to how far it has come and to its tally."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        check_output(self.path)
        saved = self._load() if self.path.exists() else {"job": {}, "steps": {}}
        self.job: dict[str, Any] = saved["job"]
        self.steps: dict[str, dict[str, Any]] = saved["steps"]
        self.samples_evenly: bool = saved.get("samples evenly", False)  # as format 1 always did
        self._has_warned = False

    @property
    def sample(self) -> int | None:
        """How many deletions the saved job has, if there is one."""
        return self.job.get("number of deletions")

    @property
    def trials(self) -> int:
        """How many main trials are saved."""
        return int(self.steps.get("main", {}).get("done", 0))

    def claim(self, engine: Engine, metric: Metric, deletions: Deletions, trials: int) -> None:
        """Takes the file for this job, or refuses if it holds another."""
        job = {
            "graph": engine.graph.fingerprint,
            "algorithm": [engine.algorithm.name, engine.algorithm.parameters],
            "seed": engine.seed,
            "metric": metric.name,
            "kind of deletion": deletions.kind,
            "number of deletions": len(deletions),
            "choice of deletions": hashlib.sha256(deletions.ends.ravel().data).hexdigest()[:32],
        }
        if self.job:
            self._check_same(job, trials)
        self.job = job
        remove_leftovers(self.path)

    def save(self) -> None:
        """A failed write costs the safety net, but must not cost the job."""
        arrays: list[Any] = []

        def set_aside(array: Any) -> dict[str, Any]:
            arrays.append(np.ascontiguousarray(array))
            return {"array": array.dtype.str, "shape": array.shape}

        head = json.dumps(
            {
                "format": FORMAT,
                "job": self.job,
                "samples evenly": self.samples_evenly,
                "steps": self.steps,
            },
            default=set_aside,
        )
        parts = _MAGIC, head.encode(), b"\n", *(array.ravel().data for array in arrays)
        digest = hashlib.sha256()
        try:
            with replacing(self.path) as file:
                for part in parts:
                    file.write(part)
                    digest.update(part)
                file.write(digest.digest())
        except InputError as error:
            if not self._has_warned:
                warn(f"{error}; the job goes on unsaved")
            self._has_warned = True

    def discard(self) -> str:
        """For work that failed a check. Returns what was done, in words."""
        try:
            self.path.resolve().unlink(missing_ok=True)
        except OSError as error:
            return f"Delete {self.path}, which holds that work: {error.strerror}."
        return f"{self.path} held that work, and was deleted."

    def _check_same(self, job: dict[str, Any], trials: int) -> None:
        for name, value in json.loads(json.dumps(job)).items():
            if self.job[name] != value:
                advice = "; check --sample and --only" * (name == "number of deletions")
                raise self.refusal(
                    f"is for another {name}, {self.job[name]} and not {value}{advice}"
                )
        if self.trials > trials:
            raise self.refusal(
                f"already holds {self.trials:,} trials, more than the {trials:,} asked for"
            )

    def _load(self) -> dict[str, Any]:
        try:
            data = self.path.read_bytes()
        except OSError as error:
            raise self.refusal(f"cannot be read: {error.strerror}") from None
        if not data.startswith(_MAGIC):
            raise self.refusal("is not a checkpoint")
        if hashlib.sha256(memoryview(data)[:-_DIGEST_BYTES]).digest() != data[-_DIGEST_BYTES:]:
            raise self.refusal("is damaged")
        offset = data.index(b"\n", len(_MAGIC)) + 1
        head = data[len(_MAGIC) : offset]
        if json.loads(head)["format"] > FORMAT:
            raise self.refusal("needs a newer gpu-match")

        def take_array(item: dict[str, Any]) -> Any:
            nonlocal offset
            if "array" not in item:
                return item
            array = np.frombuffer(data, item["array"], int(np.prod(item["shape"])), offset)
            offset += array.nbytes
            return array.reshape(item["shape"]).copy()

        saved = dict(json.loads(head, object_hook=take_array))
        return from_format_1(saved) if saved["format"] == 1 else saved

    def refusal(self, reason: str) -> InputError:
        return InputError(f"{self.path} {reason}. It was left untouched.")
