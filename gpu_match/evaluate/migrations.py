"""Checkpoints of earlier formats, brought up to the present one."""

from typing import Any

import numpy as np

from ..trials.moments import Moments, RatioMoments
from ..trials.tally import CHANGES, IN_USE, MATCHED


def from_format_1(saved: dict[str, Any]) -> dict[str, Any]:
    """It has nothing on the matchings' weight, or on the deletions that were in use."""
    for name, step in saved["steps"].items():
        old = step["tally"]
        sums, listeners = np.insert(old["sums"], IN_USE, 0, axis=1), old["listeners"]
        if name == "deletions":  # part of a single trial
            sums[:, IN_USE] = sums[:, MATCHED] * sums[:, CHANGES]
        if saved["job"]["metric"] != "count":
            totals, *arrays = listeners[0]
            listeners[0] = [totals, arrays[:2], arrays[2:], RatioMoments().state(), []]
        step["tally"] = {
            "sums": sums,
            "histogram": old["histogram"],
            "traced": int(sums[:, CHANGES].sum()) if listeners else 0,
            "watched": [
                (trial, {"size": size, "changes": total}) for trial, size, total in old["watched"]
            ],
            "parts": [*old["moments"], Moments().state(), RatioMoments().state(), *listeners],
        }
    return saved | {"samples evenly": True}
