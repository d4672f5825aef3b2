"""cupy.RawModule on the host compiler."""

import ctypes
import hashlib
import itertools
import os
import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from sanitizers import COMPILER, SANITIZERS

from .memory import DeviceArray

SANITIZE = "GPU_MATCH_EMULATOR_SANITIZE"
_POINTER = 1 << 24
_FAULTS = {1: "some threads skipped a barrier", 2: "the arguments do not fit the signature"}
_seeds = itertools.count()


class _Launch(ctypes.Structure):
    _fields_ = (
        ("geometry", ctypes.c_uint * 4),
        ("seed", ctypes.c_uint),
        ("fibers", ctypes.c_uint),
        ("count", ctypes.c_uint),
        ("values", ctypes.POINTER(ctypes.c_void_p)),
        ("codes", ctypes.POINTER(ctypes.c_uint)),
    )


def _build(code, options):
    launchers = "".join(
        f'extern "C" int launch_{name}(const emulator::Launch* call)'
        f" {{ return emulator::launch(gm::{name}, *call); }}\n"
        for name in re.findall(r"(?m)^GM_KERNEL (\w+)", code)
    )
    source = Path(__file__).with_name("runtime.h").read_text() + code + launchers
    flags = [
        *options,
        "-shared",
        "-fPIC",
        *(["-O0", *SANITIZERS] if os.environ.get(SANITIZE) else ["-O1"]),
    ]
    folder = Path(__file__).parents[2] / "build" / "emulator"
    library = folder / f"{hashlib.sha256(repr((source, flags)).encode()).hexdigest()[:16]}.so"
    if not library.exists():
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder) as scratch:  # workers may build at once
            command = [COMPILER, *flags, "-x", "c++", "-", "-o", f"{scratch}/kernels.so"]
            subprocess.run(command, input=source.encode(), check=True)
            Path(scratch, "kernels.so").replace(library)
    return ctypes.CDLL(str(library))


def _by_value(argument):
    """The bytes that CuPy would pass, and their type."""
    if argument is None:
        return np.zeros(1, np.uint64), _POINTER
    is_pointer = isinstance(argument, DeviceArray)
    value = np.array([argument.data.ptr], np.uint64) if is_pointer else np.array(argument, ndmin=1)
    assert value.size == 1, "a host array was passed to a kernel"
    dtype = argument.dtype if is_pointer else value.dtype
    return value, is_pointer * _POINTER | ord(dtype.kind) << 16 | dtype.itemsize


class RawModule:
    def __init__(self, code=None, *, options=()):
        self._code, self._library = code, _build(code, options)

    def get_function(self, name):
        body = re.search(rf"(?ms)^GM_KERNEL {name}\(.*?^\}}", self._code)[0]
        launcher = getattr(self._library, f"launch_{name}")

        def kernel(grid, block, args):
            assert 0 < grid[0] < 2**31
            assert 0 < grid[1] < 2**16
            values, codes = zip(*map(_by_value, args), strict=True)
            seed = next(_seeds)
            launch = _Launch(
                (*grid, *block),
                seed,
                "__syncthreads" in body or ("atomic" in body and seed % 8 == 1),
                len(args),
                (ctypes.c_void_p * len(args))(*(value.ctypes.data for value in values)),
                (ctypes.c_uint * len(args))(*codes),
            )
            if status := launcher(ctypes.byref(launch)):
                raise AssertionError(f"{name}: {_FAULTS[status]}")

        return kernel
