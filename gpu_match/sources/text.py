"""The one place that decodes input, so that every reader sees clean UTF-8."""

import codecs
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ..errors import InputError, quoted, warn
from ..limits import MAX_LINE_BYTES
from .unpacking import Contents, line_too_long

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_TEXT_BYTES = bytes([*range(9, 14), 27, *range(32, 256)])
_BLOCK_BYTES = 1 << 23


@dataclass(frozen=True)
class Text:
    """UTF-8 whose lines all end in LF."""

    name: str
    suffix: str  # lower case, without a compression's
    data: bytes
    details: dict[str, str] = field(default_factory=dict)
    delimiter: str = ""  # if it is known, as for a workbook's sheet

    def error(self, line: int, message: str) -> InputError:
        return InputError(f"{self.name}, line {line}: {message}")

    def line_at(self, offset: int) -> int:
        return self.data.count(b"\n", 0, offset) + 1

    def lines(self) -> Iterator[tuple[int, int, str]]:
        """Each line's number, the offset of its start, and its text."""
        start = 0
        for number, line in enumerate(io.BytesIO(self.data), 1):
            self._check_length(len(line), number)
            yield number, start, line[:-1].decode()
            start += len(line)

    def blocks(self, start: int, line: int, quotes: bool = False) -> Iterator[tuple[int, bytes]]:
        """Runs of whole lines from an offset on, each with the number of its first line."""
        while start < len(self.data):
            end = self._line_end(start + _BLOCK_BYTES)
            is_open = quotes and self.data.count(b'"', start, end) % 2
            while is_open and end < len(self.data):  # a quoted cell may hold a line break
                previous, end = end, self._line_end(end)
                is_open = not self.data.count(b'"', previous, end) % 2
            block = self.data[start:end]
            lines = int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))
            self._check_length(len(block) - block.rfind(b"\n", 0, -1), line + lines - 1)
            yield line, block
            start, line = end, line + lines

    def _line_end(self, offset: int) -> int:
        return self.data.find(b"\n", offset) + 1 or len(self.data)

    def _check_length(self, length: int, line: int) -> None:
        if length > MAX_LINE_BYTES:
            raise line_too_long(self.name, line)


def as_text(contents: Contents, encoding: str | None = None) -> Text:
    name, details = contents.name, dict(contents.details)
    data = _decode(contents.data, encoding, name, details)
    if b"\r" in data:
        data = re.sub(rb"\r+\n", b"\n", data) if b"\r\r\n" in data else data.replace(b"\r\n", b"\n")
        data = data.replace(b"\r", b"\n")
    data = data.removesuffix(b"\x1a")  # DOS's end-of-file mark
    if not data or data.isspace():
        raise InputError(f"{name} is empty")
    if not data.endswith(b"\n"):
        data += b"\n"
    text = Text(name, contents.suffix, data, details)
    if controls := data.translate(None, _TEXT_BYTES):
        line = text.line_at(data.find(controls[0]))
        raise text.error(line, f"byte {controls[0]:#04x} is binary data, not text")
    return text


def _decode(data: bytes, encoding: str | None, name: str, details: dict[str, str]) -> bytes:
    chosen = encoding or _marked_encoding(data)
    if chosen is None and data.isascii():
        return data
    try:
        decoded = data.decode(chosen or "utf-8")
    except LookupError:
        raise InputError(f"{name}: unknown encoding {quoted(chosen)}") from None
    except UnicodeError as error:
        before = data[: getattr(error, "start", 0)]
        line = before.decode(chosen or "utf-8", "ignore").count("\n") + 1
        place = f"{name}, line {line}: the text is not {chosen or 'UTF-8'}"
        if chosen is not None:
            raise InputError(f"{place}; give the right --encoding") from None
        if b"\0" in data:
            raise InputError(f"{name} is binary data, not text") from None
        readable = data.decode("utf-8", "replace")
        if len(readable) - len(readable.encode("ascii", "ignore")) > 2 * readable.count("\ufffd"):
            raise InputError(
                f"{place}, though other text here is; mend it, or give --encoding"
            ) from None
        try:
            decoded = data.decode(chosen := "cp1252")
        except UnicodeError:
            raise InputError(f"{place}; give its --encoding") from None
        warn(f"{place}, so it was read as Windows-1252; if labels look wrong, give --encoding")
    if chosen is not None:
        details["encoding"] = chosen
    # Joined files carry a byte-order mark at the start of each part.
    return decoded.lstrip("\ufeff").replace("\n\ufeff", "\n").encode("utf-8", "replace")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    if declared := re.match(rb"<\?xml[^>]* encoding=[\"']([\w-]+)", data):
        return None if b"16" in declared[1] else declared[1].decode()  # saved again as UTF-8
    # Without a mark, UTF-16 shows in the zero bytes of its separators and digits.
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > len(data[:4096]) // 8 + 8 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
