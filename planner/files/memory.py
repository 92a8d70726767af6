"""Giving memory back to the system."""

from __future__ import annotations

import contextlib
import ctypes
import gc


def release_unused() -> None:
    """glibc keeps what other threads have freed, such as osmium's buffers, for those threads."""
    gc.collect()
    with contextlib.suppress(OSError, AttributeError):
        ctypes.CDLL("libc.so.6").malloc_trim(0)
