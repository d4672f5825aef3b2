"""Memory, failures and launch checks, which only the emulator can stage."""

import json
import mmap
import sys

import numpy as np
import pytest
from emulator.fake_cupy import CUDARuntimeError
from emulator.memory import DeviceArray
from helpers import without_timing

import gpu_match as gm
from cpu_reference.greedy import random_order
from gpu_match import cli
from gpu_match.algorithms import Greedy
from gpu_match.backends.cuda import device as devices
from gpu_match.backends.cuda.engine import CudaEngine
from gpu_match.backends.cuda.source import kernel_source
from gpu_match.errors import byte_count
from gpu_match.evaluate.deletions import choose_deletions
from gpu_match.evaluate.tally import Tally
from gpu_match.evaluate.traces import TRACE_ROW


def run(**options):
    return without_timing(gm.sensitivity("grid:12x12", trials=200, **options))


def test_running_out_of_memory_halves_the_batch_and_keeps_the_result(emulated):
    memory = emulated.emulated.memory
    memory.capacity, memory.overstated = 150_000, 10**9
    assert run(backend="cuda") == run(backend="cpu")
    assert memory.failures > 1
    memory.capacity = 60_000
    with pytest.raises(gm.BackendError, match="too little free memory"):
        run(backend="cuda")


def test_the_batch_follows_free_memory_and_the_cap(emulated):
    memory = emulated.emulated.memory
    assert run(backend="cuda", memory="200kB") == run(backend="cpu")
    assert 100_000 < memory.peak <= 200_000
    memory.capacity = 300_000
    assert run(backend="cuda") == run(backend="cpu")
    assert (memory.failures, memory.used) == (0, 0)
    with pytest.raises(gm.BackendError, match="--memory of at least"):
        run(backend="cuda", memory=1000)


def test_sizes_are_read():
    assert [byte_count("", text) for text in ("4GB", "1.5 MiB", "2g", "77")] == [
        4e9,
        1.5 * 2**20,
        2e9,
        77,
    ]


def test_only_tallies_come_back_and_rounds_do_not_synchronise(emulated):
    graph = gm.as_graph("gnm:300,900")
    engine = CudaEngine(graph, Greedy(), 0, devices.open_device(0))
    engine.tally(range(100), choose_deletions(graph, "edges"), Tally.empty(900))
    assert emulated.emulated.memory.downloads == [4, 8 * 100, 8 * 100, 24 * 900, 8 * 301]


def test_offsets_past_32_bits(emulated):
    """One warp of the last vertex of a batch of 2^33 cells, in memory that is mostly unmapped."""
    engine = CudaEngine(gm.as_graph("cycle:262144"), Greedy(), 0, devices.open_device(0))
    vertices, stride = 1 << 18, 1 << 15
    no_reserve = 0x4000 if sys.platform == "linux" else 0

    def untouched(dtype):
        size = vertices * stride * np.dtype(dtype).itemsize
        return np.frombuffer(mmap.mmap(-1, size, mmap.MAP_PRIVATE | no_reserve), dtype)

    host = {
        "rank": untouched(np.uint32),
        "mate": untouched(np.uint32),
        "undecided": untouched(np.uint8),
    }
    last = vertices - 1
    host["mate"][last * stride] = 5
    host["undecided"][[0, (last - 1) * stride, last * stride]] = 1
    arrays = {name: DeviceArray(array, None) for name, array in host.items()}
    due, count = (emulated.asarray(np.array([n], np.uint32)) for n in (last * stride // 32, 1))
    agenda = {"round": 1, "due": due, "due_count": count, "next": None, "last_listed": None}
    devices.open_device(0).launch(
        "greedy_propose",
        1,
        graph=engine._job["graph"],
        orders=engine._job["orders"],
        batch={"first_trial": 0, "trials": 1, "stride": stride, **arrays},
        agenda=agenda | {"next_count": emulated.empty(1, np.uint32)},
    )
    assert host["mate"][last * stride] == random_order([(0, last), (last - 1, last)], 0, 0)[0][0]


def test_arguments_are_held_to_the_signature(emulated):
    launch = devices.open_device(0).launch
    batch = {
        "first_trial": 0,
        "trials": 0,
        "stride": 32,
        "rank": None,
        "mate": None,
        "undecided": None,
    }
    good = {"batch": batch, "vertices": 0, "sizes": emulated.zeros(1, np.uint64)}
    launch("count_sizes", 1, **good)
    for change, error in [
        ({"extra": 1}, TypeError),
        ({"vertices": 1.0}, TypeError),
        ({"vertices": 2**32}, OverflowError),
        ({"sizes": np.zeros(1, np.uint64)}, TypeError),
        ({"sizes": emulated.zeros(1, np.uint32)}, TypeError),
        ({"sizes": emulated.zeros(4, np.uint64)[::2]}, TypeError),
        ({"batch": batch | {"mate": emulated.zeros(1, np.uint8)}}, TypeError),
        ({"batch": {"trials": 0}}, TypeError),
    ]:
        with pytest.raises(error):
            launch("count_sizes", 1, **good | change)


def test_the_emulator_checks_arguments_against_the_compiled_signature(emulated):
    kernel = emulated.RawModule(kernel_source(), options=("--std=c++17",)).get_function(
        "count_sizes"
    )
    batch, sizes = np.zeros(1, "V40"), emulated.zeros(1, np.uint64)
    kernel((1, 1), (32, 8), (batch, np.uint32(0), sizes))
    for arguments in [
        (batch, np.uint32(0)),
        (batch, 0, sizes),
        (np.zeros(1, "V32"), np.uint32(0), sizes),
    ]:
        with pytest.raises(AssertionError, match="signature"):
            kernel((1, 1), (32, 8), arguments)


def test_device_picks_the_gpu(emulated):
    assert gm.match("path:3", device=1).hardware == "emulated GPU 1"
    assert (emulated.emulated.selected, emulated.emulated.current) == ({1}, 0)
    with pytest.raises(gm.BackendError, match="0 to 1"):
        gm.match("path:3", device=2)


def failing(error):
    def fail(*_, **__):
        raise error

    return fail


@pytest.mark.parametrize(
    ("status", "driver", "phrase"), [(35, 0, "no NVIDIA driver"), (100, 13000, "sees no GPU")]
)
def test_without_a_gpu_auto_is_quiet_and_cuda_explains(emulated, status, driver, phrase):
    emulated.cuda.runtime.getDeviceCount = failing(CUDARuntimeError(status))
    emulated.cuda.runtime.driverGetVersion = lambda: driver
    assert gm.match("path:3").backend == "cpu"
    with pytest.raises(gm.BackendError, match=phrase):
        gm.match("path:3", backend="cuda")


def test_without_cupy(monkeypatch):
    monkeypatch.setitem(sys.modules, "cupy", None)
    assert gm.match("path:3").backend == "cpu"
    with pytest.raises(gm.BackendError, match=r"CuPy is not installed.*\[cuda12\]"):
        gm.match_batch("path:3", on_device=True)


def old_driver(cupy, monkeypatch):
    cupy.cuda.runtime.getDeviceCount = failing(CUDARuntimeError(35))
    cupy.cuda.runtime.driverGetVersion = lambda: 11080


def no_compiler(cupy, monkeypatch):
    cupy.RawModule = failing(RuntimeError("Failed to find CUDA headers.\nMore"))


def wrong_answers(cupy, monkeypatch):
    monkeypatch.setattr(CudaEngine, "_trace", lambda *_: np.empty(0, TRACE_ROW))


@pytest.mark.parametrize(
    ("damage", "phrase"),
    [(old_driver, "only CUDA 11.8"), (no_compiler, "NVRTC"), (wrong_answers, "disagrees")],
)
def test_with_a_broken_gpu_auto_warns_and_cuda_fails(emulated, monkeypatch, damage, phrase):
    damage(emulated, monkeypatch)
    with pytest.warns(gm.InputWarning, match=phrase):
        assert gm.match("path:3").backend == "cpu"
    with pytest.raises((gm.BackendError, gm.VerificationError), match=phrase):
        gm.match("path:3", backend="cuda")


def test_a_graph_too_large_for_the_reference_is_checked_on_the_cpu(emulated, monkeypatch):
    monkeypatch.setattr(Greedy, "quick_reference_edges", 5)
    assert gm.sensitivity("grid:4x4", trials=8).verified_by == "cpu"
    assert gm.sensitivity("grid:4x4", trials=8, verify=1).verified_by == "reference"


def test_doctor_checks_each_backend(emulated, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["gpu-match", "doctor", "--json"])
    cli.main()
    checkup = json.loads(capsys.readouterr().out)
    assert (checkup["auto"], checkup["passed"]) == ("cuda", True)
    assert all(backend["faults"]["greedy"] == "" for backend in checkup["backends"])

    wrong_answers(emulated, monkeypatch)
    monkeypatch.setattr(sys, "argv", ["gpu-match", "doctor"])
    with pytest.raises(SystemExit, match="1"):
        cli.main()
    assert "FAILED" in capsys.readouterr().out
