"""Keeping a plan on disk, so that the dashboard's first page need not wait for the search.

Entries are valid for one version of the code only, so this is no file format.
"""

from __future__ import annotations

import hashlib
import io
import json
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from planner import archive, storage
from planner.model.route import Route
from planner.plans import Plan, plan
from planner.scenario import Scenario
from planner.search.core.chromosome import Chromosome
from planner.search.genetic.evolution import Generation
from planner.search.genetic.examples import Birth
from planner.search.result import Result
from planner.search.two_td.encoder import Tree
from planner.search.two_td.timetable import Timetable
from planner.store.scenarios import describe, parts_of

CACHE_MEGABYTES = 10
_KINDS = {
    kind.__name__: kind for kind in (Result, Route, Timetable, Tree, Chromosome, Generation, Birth)
}


def cached_plan(scenario: Scenario) -> Plan:
    inputs = describe(scenario.inputs), [part.digest for part in parts_of(scenario.inputs).values()]
    key = hashlib.sha256(json.dumps([inputs, storage.code_version(".")]).encode()).hexdigest()
    entry = storage.cache_folder("plans") / key
    try:
        members = archive.Archive(entry.read_bytes(), entry.name)
        arrays = io.BytesIO(members.read("arrays"))
        return Plan(scenario, _restored(archive.parse_json(members.read("outline")), arrays))
    except (archive.DamageError, OSError):
        found, arrays = plan(scenario), io.BytesIO()
    outline = json.dumps(_outline(found.result, arrays)).encode()
    content = archive.pack({"outline": outline, "arrays": arrays.getvalue()})
    storage.store_in_cache(entry, content, CACHE_MEGABYTES)
    return found


def _outline(thing: Any, arrays: io.BytesIO) -> Any:
    """The thing as JSON, with its arrays written to the stream in the order they are met."""
    if isinstance(thing, np.ndarray):
        np.save(arrays, thing, allow_pickle=False)
        return {}
    if is_dataclass(thing):
        return {
            type(thing).__name__: [_outline(getattr(thing, f.name), arrays) for f in fields(thing)]
        }
    return [_outline(part, arrays) for part in thing] if isinstance(thing, tuple) else thing


def _restored(outline: Any, arrays: io.BytesIO) -> Any:
    if outline == {}:
        return np.load(arrays, allow_pickle=False)
    if isinstance(outline, dict):
        ((kind, parts),) = outline.items()
        return _KINDS[kind](*_restored(parts, arrays))
    return (
        tuple(_restored(part, arrays) for part in outline) if isinstance(outline, list) else outline
    )
