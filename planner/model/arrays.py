"""Helpers for ragged data kept as flat arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def offsets(counts: Array) -> Array:
    """Where each run starts when runs of these lengths are laid end to end, then the total."""
    return np.concatenate(([0], np.cumsum(counts, dtype=np.int64)))


def spans(first: Array, stop: Array) -> tuple[Array, Array]:
    """Flatten the ranges `first[i]:stop[i]` into (i, index) pairs."""
    counts = stop - first
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - offsets(counts)[owner] + first[owner]


def records(dtype: np.dtype[Any], **columns: Any) -> Array:
    """A structured array from its columns. The first sets the length; those left out are zero."""
    table = np.zeros(len(next(iter(columns.values()))), dtype)
    if len(table):
        for name, column in columns.items():
            table[name] = column
    return table
