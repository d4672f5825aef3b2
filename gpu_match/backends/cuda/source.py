"""The one translation unit that NVRTC compiles."""

import re
from functools import cache
from importlib.resources import files

OPTIONS = ("--std=c++17",)


@cache
def kernel_source() -> str:
    """Every entry point, with its headers pasted in: CuPy's cache would miss a changed include."""
    folder = files("gpu_match") / "kernels"
    pasted: set[str] = set()

    def paste(name: str) -> str:
        if name in pasted:
            return ""
        pasted.add(name)
        text = (folder / name).read_text("ascii").replace("#pragma once\n", "")
        return re.sub(r'(?m)^#include "(.+)"$', lambda include: paste(include[1]), text)

    return "".join(map(paste, sorted(f.name for f in folder.iterdir() if f.name.endswith(".cu"))))
