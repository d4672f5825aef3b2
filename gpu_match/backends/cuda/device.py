"""Finds a GPU and compiles the kernels for it, or says what is missing and how to fix that."""

import ctypes
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from typing import Any

from ...errors import BackendError
from .launch import Launcher
from .source import OPTIONS, kernel_source

_INSTALL = 'in the gpu-match checkout, run pip install ".[cuda12]" or ".[cuda13]"'
_INSUFFICIENT_DRIVER, _NO_DEVICE = 35, 100


class NoGpuError(BackendError):
    """There is nothing to run on, as opposed to a GPU that is present and fails."""


class Device:
    """A GPU with the kernels compiled for it."""

    def __init__(self, cupy: Any, number: int) -> None:
        self.cupy, self.number = cupy, number
        with self.current():
            properties = cupy.cuda.runtime.getDeviceProperties(number)
        self.name: str = properties["name"].decode()
        try:
            with cupy.cuda.Device(number):
                processors = properties["multiProcessorCount"]
                self.launch = Launcher(cupy, kernel_source(), OPTIONS, processors)
        except Exception as error:
            raise BackendError(
                f"CuPy could not compile and load the kernels for {self.name} ({_gist(error)});"
                f" to get NVRTC and its headers, {_INSTALL}"
            ) from error

    @contextmanager
    def current(self) -> Iterator[None]:
        """Selects this GPU for the calling thread, and words CUDA's failures for users."""
        cuda = self.cupy.cuda
        try:
            with cuda.Device(self.number):
                yield
        except (cuda.runtime.CUDARuntimeError, cuda.driver.CUDADriverError) as error:
            raise BackendError(f"GPU {self.number} failed: {_gist(error)}") from error

    def free_memory(self) -> int:
        """Includes what CuPy's pool holds but does not use."""
        free, _ = self.cupy.cuda.runtime.memGetInfo()
        return int(free + self.cupy.get_default_memory_pool().free_bytes())


def may_have_gpu() -> bool:
    """Spares machines without a driver the second that importing CuPy takes."""
    return "cupy" in sys.modules or _has_driver()


@cache
def _has_driver() -> bool:
    try:
        ctypes.CDLL("libcuda.so.1")
    except OSError:
        return False
    return True


def open_device(number: int | None) -> Device:
    """None is CuPy's current device."""
    cupy = _import_cupy()
    count = _count_devices(cupy.cuda.runtime)
    if number is not None and number >= count:
        raise BackendError(f"there is no GPU {number}: --device takes 0 to {count - 1} here")
    return _compiled(cupy, cupy.cuda.runtime.getDevice() if number is None else number)


@cache
def _compiled(cupy: Any, number: int) -> Device:
    return Device(cupy, number)


def _import_cupy() -> Any:
    try:
        return import_module("cupy")
    except Exception as error:
        if isinstance(error, ModuleNotFoundError) and error.name == "cupy":
            raise NoGpuError(
                f"CuPy is not installed; {_INSTALL}, after the CUDA version that nvidia-smi shows"
            ) from None
        raise BackendError(f"CuPy fails to load ({_gist(error)}); {_INSTALL}") from error


def _count_devices(runtime: Any) -> int:
    no_device = (
        "the driver sees no GPU; check nvidia-smi, CUDA_VISIBLE_DEVICES and the job's request"
    )
    try:
        count: int = runtime.getDeviceCount()
    except runtime.CUDARuntimeError as error:
        if error.status == _NO_DEVICE:
            raise NoGpuError(no_device) from None
        if error.status != _INSUFFICIENT_DRIVER:
            raise BackendError(
                f"the NVIDIA driver fails ({_gist(error)}); check nvidia-smi"
            ) from None
        if not (driver := runtime.driverGetVersion()):
            raise NoGpuError(
                "CuPy is installed, but there is no NVIDIA driver; install one, or in a container"
                " pass the GPU through (docker run --gpus all)"
            ) from None
        raise BackendError(
            f"the NVIDIA driver supports only CUDA {driver // 1000}.{driver % 1000 // 10}, which is"
            " too old for this CuPy; update the driver, or install the extra for that version"
        ) from None
    if not count:
        raise NoGpuError(no_device)
    return count


def _gist(error: Exception) -> str:
    lines = [line.strip() for line in str(error).splitlines() if line.strip("= \t")]
    return next(
        (line for line in lines if "Error: " in line or "error:" in line), "".join(lines[:1])
    )
