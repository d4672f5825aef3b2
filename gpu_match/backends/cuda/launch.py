"""Launches kernels by name, holding each argument to the signature in the source.

CuPy checks neither the number of arguments nor their types, and a slip corrupts memory silently.
"""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

Struct = dict[str, Any]  # a C++ struct's fields, by name

WARP, ROWS = 32, 8  # as in kernels/cuda/launch.h
_BLOCKS_PER_PROCESSOR = 16
_SCALARS = {
    "u8": np.uint8,
    "u32": np.uint32,
    "u64": np.uint64,
    "Kernel": np.uint32,
    "DeletionKind": np.uint32,
    "int": np.int32,
    "double": np.float64,
}


@dataclass(frozen=True)
class Parameter:
    type: str
    is_pointer: bool
    name: str


def _parameters(declarations: list[str]) -> list[Parameter]:
    parsed = [re.fullmatch(r"\s*(?:const )?(\w+)(\*?)\s+(\w+)\s*", text) for text in declarations]
    if not all(parsed):
        raise TypeError(f"only plain declarations can cross to the device: {declarations}")
    return [Parameter(found[1], bool(found[2]), found[3]) for found in parsed if found]


class Launcher:
    """Arguments are keywords. A struct is a mapping, and a pointer a device array or None."""

    def __init__(
        self,
        cupy: Any,
        sources: list[str],
        load: Callable[[str, list[str]], list[Any]],
        processors: int,
    ) -> None:
        """`load` compiles a source, and returns the named kernels."""
        self._cupy, self._load, self._most_blocks = cupy, load, processors * _BLOCKS_PER_PROCESSOR
        self._codes = {source: re.sub(r"//.*", "", source) for source in sources}
        self._structs: dict[str, tuple[list[Parameter], np.dtype[Any]]] = {}
        self._functions: dict[str, Any] = {}
        self._kernels = {
            name: (source, _parameters(declared.split(",")))
            for source, code in self._codes.items()
            for name, declared in re.findall(r"(?m)^GM_KERNEL (\w+)\((.*?)\)", code, re.S)
        }

    def prepare(self, kernel: str) -> Any:
        """Compiles the kernel's file, the first time that it is needed."""
        if kernel not in self._functions:
            source = self._kernels[kernel][0]
            names = [name for name, (home, _) in self._kernels.items() if home == source]
            self._functions.update(zip(names, self._load(source, names), strict=True))
        return self._functions[kernel]

    def __call__(self, kernel: str, items: int, warps: int = 1, /, **arguments: Any) -> None:
        """Queues enough blocks for `items`, in each of `warps` rows. It does not synchronise."""
        function, parameters = self.prepare(kernel), self._kernels[kernel][1]
        values = self._checked(kernel, parameters, arguments)
        blocks = max(1, min(math.ceil(items / ROWS), self._most_blocks // warps))
        function((blocks, warps), (WARP, ROWS), tuple(values))

    def _checked(
        self, owner: str, parameters: list[Parameter], given: Mapping[str, Any]
    ) -> list[Any]:
        if set(given) != (names := {parameter.name for parameter in parameters}):
            raise TypeError(f"{owner} takes {sorted(names)}, not {sorted(given)}")
        return [self._value(f"{owner}.{p.name}", p, given[p.name]) for p in parameters]

    def _value(self, name: str, parameter: Parameter, value: Any) -> Any:
        if parameter.type not in _SCALARS:
            fields, layout = self._struct(parameter.type)
            values = self._checked(name, fields, value)
            # CuPy passes a NumPy array of one element by value.
            return np.array([tuple(map(self._as_field, values))], layout)
        scalar = _SCALARS[parameter.type]
        if not parameter.is_pointer:
            if not isinstance(value, float if scalar is np.float64 else Integral):
                raise TypeError(f"{name} must be a {parameter.type}, not {value!r}")
            return scalar(np.asarray(value).item())  # raises if it does not fit
        if value is not None and not (
            isinstance(value, self._cupy.ndarray)
            and value.dtype == scalar
            and value.flags.c_contiguous
        ):
            raise TypeError(f"{name} must be a contiguous device array of {parameter.type}")
        return value

    def _as_field(self, value: Any) -> Any:
        if isinstance(value, self._cupy.ndarray):
            return value.data.ptr
        return 0 if value is None else value[0] if isinstance(value, np.ndarray) else value

    def _struct(self, name: str) -> tuple[list[Parameter], np.dtype[Any]]:
        """A struct's fields come before its functions."""
        if name not in self._structs:
            pattern = rf"struct {name} \{{(.*?)(?:GM_INLINE|\}};)"
            (body,) = set(re.findall(pattern, "".join(self._codes.values()), re.S))
            fields = _parameters(body.split(";")[:-1])
            types = [
                np.uint64 if f.is_pointer else _SCALARS.get(f.type) or self._struct(f.type)[1]
                for f in fields
            ]
            layout = [(field.name, kind) for field, kind in zip(fields, types, strict=True)]
            self._structs[name] = fields, np.dtype(layout, align=True)
        return self._structs[name]
