"""Text files as blocks of lines, however they are encoded."""

from __future__ import annotations

import codecs
import io
from collections.abc import Callable, Generator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..._base.limits import MAX_LINE, require_at_most
from ...errors import InputError
from .sniffing import opened

_BLOCK = 1 << 21
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
#: What each byte that isn't valid UTF-8 means in Windows-1252.
_WINDOWS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_LOOKALIKES = {
    "\ufeff": "",
    "\u00a0": " ",
    "\u202f": " ",
    "\u2212": "-",
    "\x1a": "",
    "\u200b": "",
    "（": "(",
    "）": ")",
}


@dataclass(frozen=True)
class Block:
    #: The number of its first line, from 1.
    first: int
    #: Whole lines, without the last line end.
    text: str
    #: Whether it is a last line that has no line end.
    unfinished: bool = False


def _encoding(head: bytes) -> str:
    marked = next((name for mark, name in _MARKS if head.startswith(mark)), None)
    if marked or 5 * head.count(0) <= len(head):
        return marked or "utf-8"
    return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"


def blocks(
    path: Path, encoding: str | None, notices: list[str], advance: Callable[[int], Any] = id
) -> Generator[Block, None, None]:
    with opened(path) as file:
        guessed = encoding is None
        encoding = encoding or _encoding(file.read(400))
        file.seek(0)
        try:
            stream = io.TextIOWrapper(file, encoding, "surrogateescape" if guessed else "strict")
        except LookupError:
            raise InputError(f"There is no text encoding {encoding!r}. Try 'utf-8' or 'cp1252'.") from None
        with stream:
            first, rest = 1, ""
            while piece := _read(stream, path, encoding):
                text, newline, rest = (rest + _cleaned(piece, path, notices)).rpartition("\n")
                longest = max(len(rest), len(text.partition("\n")[0]) if len(text) > MAX_LINE else 0)
                require_at_most(longest, MAX_LINE, f"The length of a line of {path}", "Is it really a table?")
                if newline:
                    yield Block(first, text)
                    count = text.count("\n") + 1
                    first += count
                    advance(count)
            if rest:
                yield Block(first, rest, unfinished=True)


def _read(stream: io.TextIOWrapper, path: Path, encoding: str) -> str:
    try:
        text = stream.read(_BLOCK)
    except UnicodeError as error:
        raise InputError(
            f"{path} is not valid {encoding} text. Pass its encoding=, or check that it is whole."
        ) from error
    if "\0" in text or "\x01" in text:
        raise InputError(f"{path} has control characters: it is damaged, or a binary format that is not known here.")
    return text


def _cleaned(text: str, path: Path, notices: list[str]) -> str:
    if not text.isascii():
        try:
            text.encode()
        except UnicodeEncodeError:
            text = text.translate(_WINDOWS)
            notice = f"{path.name} is not UTF-8, and was read as Windows-1252. If names look wrong, pass encoding=."
            notices += [notice] * (notice not in notices)
    elif "\x1a" not in text:
        return text
    for lookalike, meant in _LOOKALIKES.items():
        text = text.replace(lookalike, meant)
    return text
