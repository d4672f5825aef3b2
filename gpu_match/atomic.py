"""Output files appear whole or not at all."""

import glob
import os
import secrets
import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from .errors import InputError


def check_output(
    path: Path | None, suffixes: Collection[str] = (), inputs: Collection[str | Path | None] = ()
) -> None:
    """Fails now, not after the work, if `path` could not or should not be written."""
    if path is None:
        return
    if suffixes and path.suffix.lower() not in suffixes:
        raise InputError(f"cannot write {path}: the name must end in {' or '.join(suffixes)}")
    with _reporting(path):
        if path.exists() and not path.is_file():
            raise InputError(f"cannot write {path}: it is not a regular file")
        for source in filter(None, inputs):
            if path.exists() and os.path.lexists(source) and path.samefile(source):
                raise InputError(f"cannot write {path}: it is one of the inputs")
        probe = _beside(path.resolve())
        probe.touch(exist_ok=False)
        probe.unlink()


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes `path`'s place if, and only if, the block finishes."""
    target = path.resolve()
    partial = _beside(target)
    with _reporting(path):
        try:
            with partial.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, partial)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)


def remove_leftovers(path: Path) -> None:
    """Of earlier writers that were killed."""
    target = path.resolve()
    for leftover in target.parent.glob(f".{glob.escape(target.name[:60])}.{'?' * 8}.partial"):
        leftover.unlink(missing_ok=True)


def _beside(path: Path) -> Path:
    return path.with_name(f".{path.name[:60]}.{secrets.token_hex(4)}.partial")


@contextmanager
def _reporting(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None
