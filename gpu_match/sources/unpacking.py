"""The one place that opens input, and takes it out of any compression and archive."""

import io
import lzma
import os
import re
import struct
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path, PurePosixPath
from typing import IO, Literal

from ..errors import InputError, some_of
from ..limits import MAX_LINE_BYTES, free_memory

_COMPRESSIONS = {"gzip": rb"\x1f\x8b", "bz2": rb"BZh\d(1AY&SY|\x17rE8P)", "lzma": rb"\xfd7zXZ\x00"}
_COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz")
_ZIP, _OLD_WORKBOOK, _PARQUET = (b"PK\x03\x04", b"PK\x05\x06"), b"\xd0\xcf\x11\xe0", b"PAR1\x15"
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
# What comes along in an archive: notes, pictures, macOS's copies and KONECT's metadata.
_NOT_A_GRAPH = re.compile(
    r"(?i)(\..*|(readme|licen[cs]e|copying|citation|thumbs\.db).*|(meta|ent|rel)\.(?!csv$).*"
    r"|.*\.(html?|md|rst|pdf|docx?|png|jpe?g|svg|bib))"
)
_FAULTS: tuple[type[Exception], ...] = (
    OSError, EOFError, ValueError, OverflowError, RuntimeError, struct.error, zlib.error,
    lzma.LZMAError,
)  # fmt: skip
_STREAM_BYTES = 1 << 23


@dataclass(frozen=True)
class Contents:
    """A file's bytes."""

    name: str
    data: bytes
    details: dict[str, str]
    kind: Literal["text", "parquet", "workbook", "npz"] = "text"

    @property
    def suffix(self) -> str:
        """In lower case, without a compression's."""
        path = Path(self.details.get("archived file", self.name).lower())
        return (Path(path.stem) if path.suffix in _COMPRESSED_SUFFIXES else path).suffix


def size_limit() -> int:
    return max(free_memory() // 4, 1 << 24)


def load_bytes(path: str | os.PathLike[str]) -> Contents:
    """`-` is standard input."""
    name = "standard input" if path == "-" else os.fspath(path)
    try:
        with nullcontext(sys.stdin.buffer) if path == "-" else Path(path).open("rb") as file:
            size = 0 if path == "-" else os.fstat(file.fileno()).st_size
            _check_size(name, size, size_limit())
            data = file.read() if 0 < size <= MAX_LINE_BYTES else _read_stream(file, name)
    except (OSError, UnicodeError) as error:
        raise InputError(f"cannot read {name}: {getattr(error, 'strerror', error)}") from None
    return unpack(Contents(name, data, {}))


def unpack(contents: Contents) -> Contents:
    contents = _decompress(contents)
    if contents.data.startswith(_ZIP):
        return _open_zip(contents)
    if contents.data[257:265] in (b"ustar\x0000", b"ustar  \0"):
        return _open_tar(contents)
    if contents.data.startswith(_OLD_WORKBOOK):
        return replace(contents, kind="workbook")
    return replace(contents, kind="parquet") if contents.data.startswith(_PARQUET) else contents


def _read_stream(stream: IO[bytes], name: str) -> bytes:
    """Stops as soon as the whole or one line passes its limit."""
    whole, limit = io.BytesIO(), size_limit()
    has_lines, line_start = True, 0
    while piece := stream.read(_STREAM_BYTES):
        if not whole.tell():
            has_lines = not piece.startswith((*_ZIP, _PARQUET))
        if (last_break := max(piece.rfind(b"\n"), piece.rfind(b"\r"))) >= 0:
            line_start = whole.tell() + last_break
        whole.write(piece)
        _check_size(name, whole.tell(), limit)
        if has_lines and whole.tell() - line_start > MAX_LINE_BYTES:
            raise line_too_long(name, whole.getvalue().count(b"\n") + 1)
    return whole.getvalue()


def line_too_long(name: str, line: int) -> InputError:
    return InputError(
        f"{name}, line {line}: the line is over the limit of {MAX_LINE_BYTES:,} bytes"
    )


def _check_size(name: str, size: int, limit: int) -> None:
    if size > limit:
        raise InputError(f"{name} holds over {limit / 1e9:.2g} GB, a quarter of the free memory")


@contextmanager
def refusing_damage(name: str, *errors: type[Exception]) -> Iterator[None]:
    """The standard library's unpackers let many kinds of error through."""
    faults = (*_FAULTS, *errors)
    try:
        yield
    except InputError:
        raise
    except faults as error:
        reason = str(error).partition("\n")[0][:200]
        raise InputError(f"{name} is a damaged or truncated archive: {reason}") from None


def _decompress(contents: Contents) -> Contents:
    for kind, magic in _COMPRESSIONS.items():
        if re.match(magic, contents.data):
            packed = io.BytesIO(contents.data)
            with refusing_damage(contents.name), import_module(kind).open(packed) as stream:
                data = _read_stream(stream, contents.name)
            details = {"compression": {"bz2": "bzip2", "lzma": "xz"}.get(kind, kind)}
            return Contents(contents.name, data, contents.details | details)
    return contents


def _open_zip(contents: Contents) -> Contents:
    import zipfile

    name = contents.name
    with (
        refusing_damage(name, zipfile.BadZipFile),
        zipfile.ZipFile(io.BytesIO(contents.data)) as archive,
    ):
        files = {x.filename: x for x in archive.infolist() if not x.filename.endswith("/")}
        _check_size(name, sum(file.file_size for file in archive.infolist()), size_limit())
        for file in archive.infolist():
            # Python unpacks the other methods without any bound on memory.
            is_plain = file.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
            if file.flag_bits & 1 or not is_plain:
                raise InputError(f"{name} is encrypted or packed in a rare way; extract it first")
        if _WORKBOOK_PARTS & files.keys():
            return replace(contents, kind="workbook")
        if files and all(path.endswith(".npy") for path in files):
            return replace(contents, kind="npz")
        chosen = _the_graph_among(list(files), contents)
        with archive.open(files[chosen]) as stream:
            return _unpack_member(contents, chosen, stream)


def _open_tar(contents: Contents) -> Contents:
    import tarfile

    with (
        refusing_damage(contents.name, tarfile.TarError, IndexError),
        tarfile.open(fileobj=io.BytesIO(contents.data), mode="r:") as archive,
    ):
        files, reached = {}, -1
        for member in archive:
            if member.offset <= reached:  # a negative size would lead round in a circle
                raise tarfile.ReadError("its entries overlap")
            reached = member.offset
            if member.isfile():
                files[member.name] = member
        chosen = _the_graph_among(list(files), contents)
        _check_size(contents.name, files[chosen].size, size_limit())
        stream = archive.extractfile(files[chosen])
        assert stream
        return _unpack_member(contents, chosen, stream)


def _the_graph_among(paths: list[str], archive: Contents) -> str:
    if "archived file" in archive.details:
        raise InputError(f"{archive.name} holds another archive; extract that first")
    paths = [path for path in paths if not _NOT_A_GRAPH.fullmatch(PurePosixPath(path).name)]
    if not paths:
        raise InputError(f"{archive.name} holds no file that could be a graph")
    shortest = min(paths, key=len)
    # SuiteSparse keeps x_coord.mtx and the like beside x.mtx.
    aside = f"{shortest.removesuffix('.mtx')}_"
    others = [path for path in paths if path != shortest]
    if others and not (shortest.endswith(".mtx") and all(p.startswith(aside) for p in others)):
        raise InputError(
            f"{archive.name} holds several files, {some_of(paths)}; extract the one with the graph"
        )
    return shortest


def _unpack_member(archive: Contents, path: str, stream: IO[bytes]) -> Contents:
    details = archive.details | {"archived file": path.encode(errors="replace").decode()}
    return unpack(Contents(archive.name, _read_stream(stream, archive.name), details))
