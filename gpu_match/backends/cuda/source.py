"""The one translation unit that NVRTC compiles."""

import re
from functools import cache
from importlib.resources import files

OPTIONS = ("--std=c++17",)
_FOLDER = files("gpu_match") / "kernels"


@cache
def kernel_source() -> str:
    """Every entry point."""
    return with_headers(*sorted(f.name for f in _FOLDER.iterdir() if f.name.endswith(".cu")))


def with_headers(*names: str) -> str:
    """These files, with their headers pasted in: CuPy's cache would miss a changed include."""
    pasted: set[str] = set()

    def paste(name: str) -> str:
        if name in pasted:
            return ""
        pasted.add(name)
        text = (_FOLDER / name).read_text("ascii").replace("#pragma once\n", "")
        return re.sub(r'(?m)^#include "(.+)"$', lambda include: paste(include[1]), text)

    return "".join(map(paste, names))
