"""What NVRTC compiles."""

import re
from functools import cache
from importlib.resources import files

OPTIONS = ("--std=c++17",)
_PACKAGE, _ENTRY_POINTS = files("gpu_match"), "kernels/cuda"


@cache
def kernel_sources() -> dict[str, str]:
    """Each file of entry points. They compile apart, so a job waits only for those that it uses."""
    names = sorted(
        file.name for file in (_PACKAGE / _ENTRY_POINTS).iterdir() if file.name.endswith(".cu")
    )
    return {name: with_headers(name) for name in names}


def with_headers(name: str) -> str:
    """A file with its headers pasted in: CuPy's cache would miss a changed include."""
    pasted: set[str] = set()

    def paste(name: str) -> str:
        if name in pasted:
            return ""
        pasted.add(name)
        text = (_PACKAGE / name).read_text("ascii").replace("#pragma once\n", "")
        return re.sub(r'(?m)^#include "(.+)"$', lambda include: paste(include[1]), text)

    return paste(f"{_ENTRY_POINTS}/{name}")
