"""AddressSanitizer and UBSan, for libraries that an ordinary Python loads."""

import os
import subprocess
from pathlib import Path

import pytest

COMPILER = os.environ.get("CXX", "c++")
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]


def sanitizer_environment():
    runtimes = [
        subprocess.check_output([COMPILER, f"-print-file-name={name}"], text=True).strip()
        for name in ("libasan.so", "libstdc++.so")
    ]
    if not Path(runtimes[0]).is_absolute() and not os.environ.get("CI"):
        pytest.skip("the compiler has no shared AddressSanitizer runtime")
    return os.environ | {"LD_PRELOAD": " ".join(runtimes), "ASAN_OPTIONS": "detect_leaks=0"}
