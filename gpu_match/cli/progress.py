"""Progress on standard error, for work that takes a while: a bar on terminals, lines in logs."""

import sys
import time
from typing import Any

from ..report.escaping import printable

_QUIET_SECONDS = 0.7
_FIRST_LOG_SECONDS, _LONGEST_LOG_GAP = 10.0, 300.0


class ProgressDisplay:
    """Any thread may `report`; the thread that waits for the work calls `refresh`."""

    def __init__(self) -> None:
        self._started = time.monotonic()
        self._latest: tuple[str, float, int | None] = ("Working", 0, None)
        self._bar: Any = None
        self._step = ""
        self._next_log = _FIRST_LOG_SECONDS

    def report(self, step: str, done: float, total: int) -> None:
        self._latest = step, done, total

    def refresh(self) -> None:
        elapsed, (step, done, total) = time.monotonic() - self._started, self._latest
        if sys.stderr.isatty():
            if elapsed >= _QUIET_SECONDS:
                self._draw(printable(step), done, total)
        elif elapsed >= self._next_log:
            self._next_log = elapsed + min(elapsed, _LONGEST_LOG_GAP)
            share = f", {done / total:.0%}" if total else ""
            print(
                f"gpu-match: {elapsed:,.0f} s: {printable(step)}{share}",
                file=sys.stderr,
                flush=True,
            )

    def _draw(self, step: str, done: float, total: int | None) -> None:
        if self._bar is None:
            self._bar = _new_bar()
            self._bar.start()
        if step != self._step:
            for task in self._bar.task_ids:
                self._bar.remove_task(task)
            self._bar.add_task(step, total=total)
            self._step = step
        self._bar.update(self._bar.task_ids[0], completed=done, refresh=True)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.stop()


def _new_bar() -> Any:
    from rich.console import Console
    from rich.progress import (
        BarColumn,
        Progress,
        TaskProgressColumn,
        TextColumn,
        TimeRemainingColumn,
    )

    return Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeRemainingColumn(),
        console=Console(stderr=True),
        transient=True,
        auto_refresh=False,
        redirect_stdout=False,
    )
