import contextlib
import io
import json
import os
import zipfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import planner
from planner import BywayError, archive, plan, storage
from planner.model.choices import MODES
from planner.model.times import HOUR
from planner.profiles.travel import travel
from planner.store import autosave
from planner.store.plan_cache import cached_plan
from planner.store.scenarios import scenario_bytes, scenario_from_bytes
from tests.builders import nodes_of
from tests.mangling import mangled

VERSION_1 = Path(__file__).parents[1] / "fixtures" / "version-1.byway"


def members(content):
    with zipfile.ZipFile(io.BytesIO(content)) as file:
        return {name: file.read(name) for name in file.namelist()}


PARTS = members(VERSION_1.read_bytes())
AREA_PARTS = members(PARTS["area"])


def with_text(**changes):
    return archive.pack(
        PARTS | {"scenario.json": json.dumps(json.loads(PARTS["scenario.json"]) | changes).encode()}
    )


def test_version_1_always_opens_whole():
    """The fixture stands for users' files. Never write it again: add a migration instead."""
    scenario = planner.open_scenario(VERSION_1)
    query, values, area = scenario.query, scenario.values, scenario.area
    assert (
        scenario.name,
        len(area.streets),
        len(area.features),
        sum(len(travel(area, mode).permits.bans) for mode in MODES),
    ) == (
        "Kept <b>x</b>",
        40,
        2,
        2,
    )
    assert (query.start, query.depart, query.budget_minutes, query.mode, str(query.date)) == (
        1,
        "17:55",
        12.5,
        "bike",
        "2026-06-19",
    )
    assert (scenario.settings.rules, scenario.settings.seed, values.weights.quiet) == (
        ("number", "change"),
        7,
        0.5,
    )
    assert values.edits.rows.tolist() == [(7, 8, 0, 50, 18 * HOUR, 19 * HOUR)]
    assert (values.closed, len(values.table), len(values.events), len(values.traffic)) == (
        {(1, 2, 0)},
        1,
        1,
        1,
    )
    route = nodes_of(found := plan(scenario))
    assert (route[:2], route[-1]) == ([1, 6], 25)
    assert 50 in found.route.earned


def test_a_scenario_reopens_elsewhere_to_the_same_route(demo_plan, tmp_path, monkeypatch):
    planner.save_scenario(demo_plan.scenario, tmp_path / "walk.byway")
    monkeypatch.setenv("BYWAY_CACHE_DIR", str(tmp_path / "another machine"))
    reopened = planner.open_scenario(tmp_path / "walk.byway")
    assert reopened == demo_plan.scenario
    assert plan(reopened).to_dict()["edges"] == demo_plan.to_dict()["edges"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (with_text(version=3), "newer Byway.*Upgrade"),
        (
            with_text(
                settings=json.loads(PARTS["scenario.json"])["settings"] | {"population": 10**9}
            ),
            "damaged.*population",
        ),
        (with_text(traffic="/etc/hostname"), "damaged.*traffic profile"),
        (VERSION_1.read_bytes()[:-40], "damaged"),
        (
            archive.pack(PARTS | {"area": archive.pack(AREA_PARTS | {"nodes": b""})}),
            "do not add up",
        ),
        (b"", "not a Byway scenario"),
    ],
    ids=range(6),
)
def test_a_newer_or_damaged_file_gets_a_clear_message(content, cause):
    with pytest.raises(BywayError, match=cause):
        scenario_from_bytes(content, "trip.byway")


def one_mangled(parts):
    return st.sampled_from(list(parts)).flatmap(
        lambda name: mangled(parts[name]).map(lambda new: archive.pack(parts | {name: new}))
    )


def overwritten(parts):
    """Lengths stay right, so that the damage reaches the checks behind the format."""
    return st.builds(
        lambda name, share, byte: archive.pack(
            parts
            | {
                name: parts[name][: (at := int(share * (len(parts[name]) - 1)))]
                + byte
                + parts[name][at + 1 :]
            }
        ),
        st.sampled_from(list(parts)),
        st.floats(0, 1),
        st.binary(min_size=1, max_size=1),
    )


@settings(max_examples=300)
@given(
    mangled(VERSION_1.read_bytes())
    | one_mangled(PARTS)
    | overwritten(PARTS)
    | (one_mangled(AREA_PARTS) | overwritten(AREA_PARTS)).map(
        lambda area: archive.pack(PARTS | {"area": area})
    )
)
def test_a_mangled_scenario_gives_a_sound_plan_or_a_message(content):
    with contextlib.suppress(BywayError):
        scenario = scenario_from_bytes(content, "trip.byway").changed(generations=0)
        assert plan(scenario).travel_seconds <= scenario.query.budget_minutes * 60 + 1e-6


@pytest.fixture
def saved(tmp_path, monkeypatch):
    monkeypatch.setenv("BYWAY_DATA_DIR", str(tmp_path))
    work_id, scenario = autosave.new_id(), planner.open_scenario(VERSION_1)
    autosave.save_work(work_id, scenario)
    return work_id, scenario


def test_saved_work_comes_back_under_its_own_id_only(saved):
    assert autosave.load_work(saved[0]) == saved[1]
    assert autosave.load_work(autosave.new_id()) is None
    assert not autosave.is_id(f"../{saved[0]}")


@pytest.mark.parametrize("survived_writes", [0, 1])
def test_dying_during_a_save_loses_only_that_edit(saved, monkeypatch, survived_writes):
    work_id, scenario = saved
    writes = iter([os.fsync] * survived_writes)
    monkeypatch.setattr(os, "fsync", lambda file: next(writes)(file))
    with pytest.raises(StopIteration):
        autosave.save_work(
            work_id, scenario.changed(values=scenario.values.with_edit([(2, 3, 0)], (5, -1, -1)))
        )
    assert autosave.load_work(work_id) == scenario


def test_saved_work_is_bounded_and_parts_go_with_their_last_user(saved, tmp_path, monkeypatch):
    monkeypatch.setattr(autosave, "KEPT_WORKS", 1)
    monkeypatch.setattr(autosave, "ORPHAN_SECONDS", -1)
    os.utime(tmp_path / "work" / f"{saved[0]}.json", (0, tmp_path.stat().st_mtime - 60))
    autosave.save_work(newer := autosave.new_id(), planner.demo("synthetic"))
    assert autosave.load_work(saved[0]) is None
    assert autosave.load_work(newer) == planner.demo("synthetic")
    assert not (tmp_path / "parts" / saved[1].area.digest).exists()


def test_a_cache_folder_is_bounded(tmp_path):
    for number in range(4):
        storage.store_in_cache(tmp_path / str(number), bytes(400_000), megabytes=1)
        os.utime(tmp_path / str(number), (0, number))
    assert sorted(path.name for path in tmp_path.iterdir()) == ["2", "3"]


def test_a_cached_plan_is_the_plan(saved, monkeypatch):
    first = cached_plan(saved[1])
    monkeypatch.delattr("planner.store.plan_cache.plan")
    second = cached_plan(saved[1])
    assert second.to_dict() == first.to_dict()
    assert second.result.tree.branches.tobytes() == first.result.tree.branches.tobytes()
    assert [one.merit for one in second.result.evolved] == [
        one.merit for one in first.result.evolved
    ]


def test_saving_twice_gives_the_same_bytes():
    scenario = planner.open_scenario(VERSION_1)
    assert scenario_bytes(scenario_from_bytes(scenario_bytes(scenario), "")) == scenario_bytes(
        scenario
    )
