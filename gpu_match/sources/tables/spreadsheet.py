"""Keeps labels in CSV output from running as formulas, in a way that the readers can undo."""

import re
from collections.abc import Sequence

PAIR_COLUMNS = ("vertex", "partner")
EDGE_COLUMNS = ("source", "target")
TABLE_COLUMNS = ("chance_matched", "mean_change", "standard_error")

_NEEDS_PROTECTION = re.compile(r"[=+@'\s#%]|-(?!\d+(\.\d+)?\Z)|\Z")


def protect(label: str) -> str:
    """An apostrophe makes a spreadsheet take the cell as text.

    >>> protect("=1+1"), protect("-5"), unprotect(protect("'quoted"))
    ("'=1+1", '-5', "'quoted")
    """
    if label[-1:].isspace() or label.endswith("'"):  # readers trim cells
        return f"'{label}'"
    return f"'{label}" if _NEEDS_PROTECTION.match(label) else label


def unprotect(cell: str) -> str:
    return cell[1:].removesuffix("'") if cell.startswith("'") else cell


def is_own_header(names: Sequence[str]) -> bool:
    """Only in files that gpu-match wrote is a leading apostrophe not part of the label."""
    return tuple(names[:2]) == PAIR_COLUMNS or tuple(names[-3:]) == TABLE_COLUMNS
