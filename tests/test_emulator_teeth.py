"""The emulator passes the real kernels under the sanitizers, and fails each of several faults."""

import subprocess
import sys
from pathlib import Path

import pytest
from emulator.module import SANITIZE
from sanitizers import sanitizer_environment

CHECK = """
import sys
from emulator.fake_cupy import fake_cupy
from helpers import assert_equals_reference
import gpu_match as gm
from gpu_match.algorithms import ALGORITHMS, choose_algorithm
from gpu_match.backends.cuda import device, launch
from gpu_match.backends.cuda.engine import CudaEngine

source = device.kernel_source()
if fault := sys.argv[1:]:
    assert source.count(fault[0]) == 1
    device.kernel_source = lambda: source.replace(*fault)
launch._BLOCKS_PER_PROCESSOR = 2
gpu = device.Device(fake_cupy(), 0)
print("compiled", flush=True)
engine = CudaEngine(gm.as_graph("gnm:70,75"), choose_algorithm("greedy"), 0, gpu)
assert_equals_reference(engine, range(35))
if not fault:
    rows = [(u, v, 3.0 ** (u * v % 4 - 1)) for u, v in gm.as_graph("gnm:16,24").edge_labels()]
    for name, kind in ALGORITHMS.items():
        if not kind.host_only:
            engine = CudaEngine(gm.as_graph(rows), choose_algorithm(name), 0, gpu)
            assert_equals_reference(engine, range(2))
print("passed")
"""


def run_check(*fault, sanitize):
    environment = sanitizer_environment() | {SANITIZE: "1"} if sanitize else None
    command = [sys.executable, "-c", CHECK, *fault]
    done = subprocess.run(
        command, env=environment, cwd=Path(__file__).parent, capture_output=True, text=True
    )
    assert "compiled" in done.stdout, done.stderr
    return done


def test_the_kernels_are_clean_under_the_sanitizers():
    done = run_check(sanitize=True)
    assert "passed" in done.stdout, done.stderr


def test_a_dropped_bounds_check_is_caught():
    """The stray reads change no result, so only the sanitizer can see this one."""
    done = run_check("if (first + i < vertices && ", "if (", sanitize=True)
    assert "AddressSanitizer: heap-buffer-overflow" in done.stderr


@pytest.mark.parametrize(
    "fault",
    [
        ("*agenda.next_count = 0;", ";"),
        ("  histogram[own_bin] = 0;\n", ""),
        ("  __syncthreads();\n  if (histogram[own_bin])", "  if (histogram[own_bin])"),
    ],
    ids=["global memory not initialised", "shared memory not initialised", "barrier missing"],
)
def test_a_fault_is_caught(fault):
    done = run_check(*fault, sanitize=False)
    assert done.returncode < 0 or "AssertionError" in done.stderr
