"""Writing a file whole or not at all."""

import contextlib
import os
import uuid
from pathlib import Path

from lfopt.errors import DataError

PARTIAL = ".partial"


def write(path: Path, content: str | bytes, *, durable: bool = True) -> None:
    """Replace `path` with `content`. A crash or a full disk leaves the old file as it was.

    Unless `durable`, it does not wait for the disk, so a power cut may damage the file.
    """
    data = content.encode() if isinstance(content, str) else content
    try:
        if path.exists() and not path.is_file() and not path.is_dir():
            path.write_bytes(data)  # a pipe or device cannot be replaced
        else:
            _replace(path.resolve(), data, durable)
    except OSError as error:
        raise DataError(
            f"Cannot write {path}: {error.strerror}. Free some space or choose another place, "
            "then run the command again."
        ) from error


def _replace(path: Path, data: bytes, durable: bool) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{uuid.uuid4().hex}{PARTIAL}")
    try:
        with partial.open("wb") as file:
            file.write(data)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        partial.replace(path)
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()
