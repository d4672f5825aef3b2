"""A progress bar on standard error, for terminals and for work that takes a while."""

import sys
import time
from typing import Any

_QUIET_SECONDS = 0.7


class ProgressDisplay:
    """Any thread may `report`; the thread that waits for the work calls `refresh`."""

    def __init__(self) -> None:
        self._started = time.monotonic()
        self._latest: tuple[str, float, int | None] = ("Working", 0, None)
        self._bar: Any = None
        self._step = ""

    def report(self, step: str, done: float, total: int) -> None:
        self._latest = step, done, total

    def refresh(self) -> None:
        if time.monotonic() - self._started < _QUIET_SECONDS or not sys.stderr.isatty():
            return
        step, done, total = self._latest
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
    from rich.progress import Progress

    return Progress(
        console=Console(stderr=True), transient=True, auto_refresh=False, redirect_stdout=False
    )
