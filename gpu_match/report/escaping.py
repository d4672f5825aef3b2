"""Keeps users' text from acting on a terminal."""

import unicodedata

_DIRECTION_CONTROLS = {"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"}


def printable(text: object) -> str:
    """Spells out whatever a terminal would obey, or that would reorder the text around it."""

    def is_unsafe(character: str) -> bool:
        is_direction = unicodedata.bidirectional(character) in _DIRECTION_CONTROLS
        return is_direction or unicodedata.category(character) in ("Cc", "Cs", "Zl", "Zp")

    return "".join(ascii(c)[1:-1] if is_unsafe(c) else c for c in str(text))
