"""Writing files so that a failure never costs the old one."""

from __future__ import annotations

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError

PathLike = str | os.PathLike[str]


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """A temporary path, with the same suffix, that takes the place of `path` once the block has succeeded."""
    target = Path(path).expanduser().resolve()
    if not target.parent.is_dir():
        raise InputError(f"Can't write {target}: the folder {target.parent} doesn't exist.")
    if target.is_dir():
        raise InputError(f"Can't write {target}: it is a folder. Give a file name.")
    temporary = target.with_name(f".{secrets.token_hex(6)}{target.suffix.lower()}")
    try:
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


def write_text(path: PathLike | None, text: str) -> str:
    """Write `text` if there is a path, and return it."""
    if path is not None:
        with replacing(path) as temporary:
            temporary.write_text(text, encoding="utf-8", newline="")
    return text


def bundle(name: str) -> str:
    """A built script or style sheet of the front end."""
    path = Path(__file__).parents[1] / "widgets" / "static" / name
    if not path.is_file():
        raise ImportError(f"The front end is not built: {path} is missing. In a checkout, run `make build`.")
    return path.read_text(encoding="utf-8")
