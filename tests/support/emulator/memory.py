"""Device memory: finite, garbage when fresh, and out of NumPy's reach except through `get`."""

import weakref
from types import SimpleNamespace

import numpy as np

_ALIGNMENT = 256  # as cudaMalloc's


class OutOfMemoryError(MemoryError):
    pass


class DeviceArray:
    def __init__(self, host, memory, base=None):
        self._host, self._memory, self._base = host, memory, base
        self.dtype = host.dtype
        self.shape = host.shape
        self.nbytes = host.nbytes
        self.flags = host.flags
        self.data = SimpleNamespace(ptr=host.ctypes.data if host.size else 0)

    def __array__(self, *_, **__):
        raise TypeError("Implicit conversion to a NumPy array is not allowed")

    def __getitem__(self, rows):
        return DeviceArray(self._host[rows], self._memory, base=self)

    def view(self, dtype):
        return DeviceArray(self._host.view(dtype), self._memory, base=self)

    def set(self, arr):
        assert (arr.shape, arr.dtype) == (self.shape, self.dtype)
        self._host[...] = arr

    def fill(self, value):
        self._host.fill(value)

    def get(self, out=None):
        self._memory.downloads.append(self.nbytes)
        if out is None:
            return self._host.copy()
        assert (out.shape, out.dtype, out.flags.c_contiguous) == (self.shape, self.dtype, True)
        out[...] = self._host
        return out


DeviceArray.__module__ = "cupy"


class Memory:
    def __init__(self, use_current, capacity=1 << 28):
        """`use_current` returns the number of the GPU that is selected."""
        self.capacity, self._use_current = capacity, use_current
        self.exhausted = OutOfMemoryError  # another allocator may raise something else
        self.overstated = 0  # free bytes reported that another process takes before they are used
        self.used = self.peak = self.failures = 0
        self.downloads = []  # the bytes of each copy to the host, which is also a synchronisation
        self._live = {}  # by address: its size, the grain of its races, and its GPU
        self._random = np.random.default_rng(0)

    def empty(self, shape, dtype):
        size = int(np.prod(shape)) * np.dtype(dtype).itemsize
        if self.used + size > self.capacity:
            self.failures += 1
            raise self.exhausted()
        # With a gap on either side, a stray access cannot land in another array.
        block = np.empty(size + 2 * _ALIGNMENT, np.uint8)
        start = _ALIGNMENT - block.ctypes.data % _ALIGNMENT
        host = block[start : start + size].view(dtype).reshape(shape)
        # Small values look like valid indices and flags, and large ones send reads far astray.
        garbage = self._random.integers(0, self._random.choice([3, 256]), size, np.uint8)
        host.reshape(-1).view(np.uint8)[:] = garbage
        array = self.adopt(host)
        self._take(size)
        weakref.finalize(array, self._take, -size)
        return array

    def adopt(self, host):
        """Lets kernels use a host array as it is, without counting it."""
        array = DeviceArray(host, self)
        if host.size:
            self._live[array.data.ptr] = host.nbytes, min(host.itemsize, 4), self._use_current()
            weakref.finalize(array, self._live.pop, array.data.ptr)
        return array

    def allocations(self):
        """Those of the current GPU, as Allocation in machine.h."""
        current = self._use_current()
        rows = [
            (at, size, grain)
            for at, (size, grain, gpu) in self._live.copy().items()
            if gpu == current
        ]
        return np.array(sorted(rows), np.uint64)

    def zeros(self, shape, dtype):
        array = self.empty(shape, dtype)
        array.fill(0)
        return array

    def asarray(self, a):
        array = self.empty(a.shape, a.dtype)
        array._host[...] = a
        return array

    def _take(self, size):
        self.used += size
        self.peak = max(self.peak, self.used)
