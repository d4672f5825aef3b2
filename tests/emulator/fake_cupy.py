from contextlib import contextmanager
from types import ModuleType, SimpleNamespace

from .memory import DeviceArray, Memory, OutOfMemoryError
from .module import RawModule


class CUDARuntimeError(RuntimeError):
    def __init__(self, status):
        super().__init__(f"cudaError {status}")
        self.status = status


def fake_cupy(devices=1):
    """A module to put in sys.modules. `emulated` holds what CuPy lacks, for tests to inspect."""
    cupy, memory = ModuleType("cupy"), Memory()
    state = cupy.emulated = SimpleNamespace(memory=memory, current=0, selected=set())

    @contextmanager
    def device(number):
        previous, state.current = state.current, number
        state.selected.add(number)
        try:
            yield
        finally:
            state.current = previous

    runtime = SimpleNamespace(
        CUDARuntimeError=CUDARuntimeError,
        driverGetVersion=lambda: 13000,
        getDevice=lambda: state.current,
        getDeviceCount=lambda: devices,
        getDeviceProperties=lambda n: {"name": b"emulated GPU %d" % n, "multiProcessorCount": 1},
        memGetInfo=lambda: (memory.capacity - memory.used + memory.overstated, memory.capacity),
    )
    cupy.cuda = SimpleNamespace(
        Device=device,
        runtime=runtime,
        driver=SimpleNamespace(CUDADriverError=CUDARuntimeError),
        memory=SimpleNamespace(OutOfMemoryError=OutOfMemoryError),
    )
    cupy.get_default_memory_pool = lambda: SimpleNamespace(free_bytes=lambda: 0)
    cupy.empty, cupy.zeros, cupy.asarray = memory.empty, memory.zeros, memory.asarray
    cupy.ndarray, cupy.RawModule = DeviceArray, RawModule
    return cupy
