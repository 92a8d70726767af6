"""Opening an area, through a cache keyed by the file's content and the box."""

from __future__ import annotations

import hashlib
import tempfile
from dataclasses import replace
from pathlib import Path

from planner import storage
from planner.files import archive
from planner.files.area_store import pack_area, unpack_area
from planner.model import limits
from planner.model.area import Area
from planner.model.geo import Box

CACHE_MEGABYTES = 1_000
SMALLER = "Use a smaller extract; `osmium extract --bbox` cuts one out of a larger file."


def load_area(path: str | Path, *, box: tuple[float, float, float, float] | None = None) -> Area:
    """Read an OSM or GraphML file, cut to (south, west, north, east) if a box is given."""
    content = archive.read_file(Path(path), limits.FILE_MEGABYTES, SMALLER)
    return area_from_bytes(content, Path(path).name, Box(*box) if box else None)


def area_from_bytes(content: bytes, name: str, box: Box | None = None) -> Area:
    limits.check_size(name, len(content), limits.FILE_MEGABYTES, SMALLER)
    key = hashlib.sha256(content)
    key.update(f"{box} {storage.code_version('osm', 'model')}".encode())
    entry = storage.cache_folder("areas") / key.hexdigest()
    try:
        area = unpack_area(entry.read_bytes())
        storage.mark_used(entry)
    except archive.DAMAGE:
        from planner.osm.formats import read_area

        with tempfile.TemporaryDirectory() as scratch:
            path = Path(scratch, "area")
            path.write_bytes(content)
            area = read_area(path, name, box)
        storage.store_in_cache(entry, pack_area(area), CACHE_MEGABYTES)
    return replace(area, name=_title(name))


def _title(name: str) -> str:
    for ending in (".gz", ".bz2", ".pbf", ".osm", ".xml", ".graphml"):
        name = name[: -len(ending)] if name.lower().endswith(ending) else name
    return name or "Area"
