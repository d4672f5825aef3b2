"""Spreads chunks of trials over threads, and stops them all when the caller is interrupted."""

import threading
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

import numpy as np
from numpy.typing import NDArray

from ..trials.progress import Advance


def run_chunks(
    trials: range,
    chunk: int,
    threads: int,
    work: Callable[[int, range], None],
    advance: Advance,
    stop: NDArray[np.uint32],
) -> None:
    """Calls `work(thread, some_trials)` until all are done. Native loops poll `stop`."""
    starts = iter(range(trials.start, trials.stop, chunk))
    lock = threading.Lock()

    def take_chunks(thread: int) -> None:
        while True:
            with lock:
                start = next(starts, None)
            if start is None:
                return
            some = range(start, min(start + chunk, trials.stop))
            work(thread, some)
            if stop[0]:
                return
            with lock:
                advance(len(some))

    # Even one thread runs apart from the caller, which must stay free to take Ctrl-C.
    with ThreadPoolExecutor(threads) as pool:
        try:
            running = [pool.submit(take_chunks, thread) for thread in range(threads)]
            while running:
                done, unfinished = wait(running, timeout=0.1, return_when=FIRST_EXCEPTION)
                for future in done:
                    future.result()
                running = list(unfinished)
        except BaseException:
            stop[0] = 1
            raise
