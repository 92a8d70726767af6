"""Zip files held in memory. Members are only ever looked up by name, never extracted."""

from __future__ import annotations

import io
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from planner.model import limits
from planner.model.errors import InputError

# What reading a mangled archive, or mangled data inside one, can raise.
DAMAGE = (
    zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError, LookupError,
    TypeError, AttributeError, OverflowError,
)  # fmt: skip


def pack(members: Mapping[str, bytes], *, compress: bool = True) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            method = zipfile.ZIP_DEFLATED if compress else zipfile.ZIP_STORED
            archive.writestr(zipfile.ZipInfo(name), content, method, 3)
    return buffer.getvalue()


@contextmanager
def opened(
    content: bytes, name: str, megabytes: int = limits.UNPACKED_MEGABYTES
) -> Iterator[zipfile.ZipFile]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        limits.check_size(f"Unpacked, {name}", size, megabytes, "Use a smaller one.")
        yield archive


def read_file(path: Path, megabytes: int, remedy: str) -> bytes:
    try:
        limits.check_size(path.name, path.stat().st_size, megabytes, remedy)
        with path.open("rb") as file:
            content = file.read(megabytes * limits.MEGABYTE + 1)  # a pipe has no size to check
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    limits.check_size(path.name, len(content), megabytes, remedy)
    return content
