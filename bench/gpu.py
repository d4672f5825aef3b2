"""The CUDA backend against the CPU backend and against the device's own memory bandwidth."""

import statistics
from collections.abc import Iterator
from functools import partial

import numpy as np

import gpu_match as gm
from gpu_match.backends.cuda.device import Device, NoGpuError, open_device

from .greedy import TRIALS
from .harness import Figure, SkipError, graph, in_turns, ratio, seconds

_GPU_TRIALS = 4096


def _copy_bandwidth(device: Device) -> float:
    """Bytes read and written per second by a plain copy on the device."""
    source = device.cupy.zeros(1 << 28, np.uint8)
    target = device.cupy.empty_like(source)

    def copy() -> None:
        for _ in range(10):
            device.cupy.copyto(target, source)
        device.cupy.cuda.Device().synchronize()

    return 20 * float(source.nbytes) / min(seconds(copy) for _ in range(5))


def _rmat() -> gm.Graph | None:
    try:
        from cugraph.generators import rmat
    except ImportError:
        return None
    return gm.as_graph(rmat(scale=18, num_edges=16 << 18, seed=0, create_using=None))


def against_the_cpu() -> Iterator[Figure]:
    try:
        device = open_device(None)
    except NoGpuError as reason:
        raise SkipError(str(reason)) from None
    bandwidth = _copy_bandwidth(device)
    yield Figure(f"Copy bandwidth of {device.name}", bandwidth / 1e9, " GB/s")
    graphs = {name: graph(name) for name in TRIALS} | {"R-MAT, scale 18": _rmat()}
    for name, loaded in graphs.items():
        if loaded is None:
            raise SkipError("the R-MAT graph needs cuGraph")
        cpu_trials = TRIALS.get(name, 64)
        job = partial(gm.sensitivity, loaded, verify=0, optimum=False)
        gpu, cpu = in_turns(
            partial(seconds, partial(job, trials=_GPU_TRIALS, backend="cuda")),
            partial(seconds, partial(job, trials=cpu_trials, backend="cpu")),
        )
        yield Figure(
            f"GPU against all CPU cores, {name}", ratio(cpu, gpu) * _GPU_TRIALS / cpu_trials
        )
        # At the least, a trial writes 17 bytes per vertex and reads a mate per edge.
        moved = _GPU_TRIALS * (17 * loaded.vertex_count + 4 * loaded.edge_count)
        share = 100 * moved / statistics.median(gpu) / bandwidth
        yield Figure(f"Unavoidable traffic against copy bandwidth, {name}", share, "%")
