"""Each rule is tested on a small OSM file of its own."""

import math

import pytest

from planner import Query, Scenario, plan
from planner.model.choices import MODES
from planner.profiles.travel import travel
from tests.builders import ROAD, at, nodes_of, osm_area

BOTH, FORWARD, BACKWARD, NONE = "both", "forward", "backward", "none"


def one_way_file(tags):
    nodes = {1: at(0, 0), 2: at(1000, 0), 3: at(0, 50), 4: at(50, 50)}
    return osm_area(nodes, [([1, 2], tags), ([3, 4], {"highway": "footway"})])


def speeds(area, mode):
    """Km/h from 1 to 2, and back."""
    by_id = dict(zip(area.edge_ids(slice(None)), travel(area, mode).seconds, strict=True))
    return [3600 / by_id.get(edge, math.inf) for edge in ((1, 2, 0), (2, 1, 0))]


@pytest.mark.parametrize(
    ("tags", "walk", "bike", "drive"),
    [
        ("highway=residential", BOTH, BOTH, BOTH),
        ("highway=footway", BOTH, NONE, NONE),
        ("highway=footway access=yes", BOTH, NONE, NONE),
        ("highway=footway bicycle=yes", BOTH, BOTH, NONE),
        ("highway=cycleway", NONE, BOTH, NONE),
        ("highway=cycleway foot=yes", BOTH, BOTH, NONE),
        ("highway=steps motor_vehicle=yes", BOTH, NONE, NONE),
        ("highway=track", BOTH, BOTH, NONE),
        ("highway=path sac_scale=alpine_hiking", NONE, NONE, NONE),
        ("highway=motorway", NONE, NONE, FORWARD),
        ("highway=motorway oneway=no", NONE, NONE, BOTH),
        ("highway=trunk motorroad=yes", NONE, NONE, BOTH),
        ("highway=construction", NONE, NONE, NONE),
        ("highway=service access=private", NONE, NONE, NONE),
        ("highway=path access=private foot=yes", BOTH, NONE, NONE),
        ("highway=residential access=yes foot=no", NONE, BOTH, BOTH),
        ("highway=residential vehicle=no", BOTH, NONE, NONE),
        ("highway=residential vehicle=no bicycle=designated", BOTH, BOTH, NONE),
        ("highway=residential motor_vehicle=no motorcar=yes", BOTH, BOTH, BOTH),
        ("highway=residential motor_vehicle=agricultural;forestry", BOTH, BOTH, NONE),
        ("highway=residential motor_vehicle:forward=no", BOTH, BOTH, BACKWARD),
        ("highway=primary bicycle=use_sidepath", BOTH, NONE, BOTH),
        ("route=ferry foot=yes", NONE, NONE, NONE),
        ("route=ferry highway=service", NONE, NONE, NONE),
        ("highway=residential oneway=yes", BOTH, FORWARD, FORWARD),
        ("highway=residential oneway=-1", BOTH, BACKWARD, BACKWARD),
        ("highway=residential oneway=reversible", BOTH, NONE, NONE),
        ("highway=residential junction=roundabout", BOTH, FORWARD, FORWARD),
        ("highway=residential oneway=yes oneway:bicycle=no", BOTH, BOTH, FORWARD),
        ("highway=residential oneway=yes cycleway=opposite_lane", BOTH, BOTH, FORWARD),
        ("highway=residential oneway=yes cycleway:left:oneway=-1", BOTH, BOTH, FORWARD),
        ("highway=footway oneway:foot=yes", FORWARD, NONE, NONE),
    ],
)
def test_access_and_direction(tags, walk, bike, drive):
    area = one_way_file(dict(tag.split("=") for tag in tags.split()))
    names = {
        (True, True): BOTH,
        (True, False): FORWARD,
        (False, True): BACKWARD,
        (False, False): NONE,
    }
    assert [names[tuple(map(bool, speeds(area, mode)))] for mode in MODES] == [walk, bike, drive]


@pytest.mark.parametrize(
    ("maxspeed", "kmh", "is_guessed"),
    [
        ("50", 50, False),
        ("25 mph", 40.2, False),
        ("70|100", 85, False),
        ("50;80", 65, False),
        ("RO:urban", 50, False),
        ("DE:zone:20", 20, False),
        ("GB:zone20", 32.2, False),
        ("none", 130, False),
        ("walk", 7, False),
        ("0", 30, True),
        ("999", 30, True),
        ("signals", 30, True),
    ],
)
def test_speed_limits(maxspeed, kmh, is_guessed):
    area = one_way_file(ROAD | {"maxspeed": maxspeed})
    assert speeds(area, "drive") == pytest.approx([kmh, kmh], abs=0.1)
    assert any("guessed" in note for note in travel(area, "drive").notes) == is_guessed


def test_speeds_by_direction_and_surface():
    area = one_way_file(ROAD | {"maxspeed": "50", "maxspeed:backward": "20", "surface": "sett"})
    assert [speed for mode in MODES for speed in speeds(area, mode)] == pytest.approx(
        [4.8, 4.8, 10, 10, 50, 20], abs=0.1
    )


def fastest(area, start, destination, mode):
    return nodes_of(
        plan(Scenario(area, Query(start, destination, mode=mode)).changed(solver="fastest"))
    )


@pytest.mark.parametrize(
    ("barrier", "passing"),
    [
        ({"barrier": "bollard"}, ["walk", "bike"]),
        ({"barrier": "bollard", "motor_vehicle": "yes"}, MODES),
        ({"barrier": "stile"}, ["walk"]),
        ({"barrier": "gate"}, MODES),
        ({"barrier": "gate", "locked": "yes"}, []),
        ({"barrier": "gate", "access": "private", "foot": "yes"}, ["walk"]),
    ],
)
def test_barriers(barrier, passing):
    nodes = {1: at(0, 0), 2: at(50, 0, **barrier), 3: at(100, 0), 4: at(50, 300)}
    area = osm_area(nodes, [([1, 2, 3], ROAD), ([1, 4], ROAD), ([4, 3], ROAD)])
    assert [mode for mode in MODES if 4 not in fastest(area, 1, 3, mode)] == list(passing)


def crossroads(tags, to=2, via=("node", 5)):
    """From the south (1) through 5 to the west (2), north (3) or east (4). A road joins 2 to 4."""
    nodes = {1: at(0, -100), 2: at(-100, 0), 3: at(0, 100), 4: at(100, 0), 5: at(0, 0)}
    ways = [([end, 5], ROAD) for end in (1, 2, 3, 4)] + [([2, 3, 4], ROAD)]
    members = [("from", "way", 1), ("via", *via), ("to", "way", to)]
    return osm_area(nodes, ways, [(members, {"type": "restriction", **tags})])


@pytest.mark.parametrize(
    ("tags", "to", "turning_left"),
    [
        ({"restriction": "no_left_turn"}, 2, ["walk"]),
        ({"restriction": "no_right_turn"}, 4, MODES),
        ({"restriction": "only_straight_on"}, 3, ["walk"]),
        ({"restriction": "only_left_turn"}, 2, MODES),
        ({"restriction": "no_left_turn", "except": "psv; bicycle"}, 2, ["walk", "bike"]),
        ({"restriction": "no_left_turn", "except": "motorcar"}, 2, ["walk", "drive"]),
        ({"restriction:bicycle": "no_left_turn"}, 2, ["walk", "drive"]),
        ({"restriction:hgv": "no_left_turn"}, 2, MODES),
    ],
)
def test_turn_restrictions(tags, to, turning_left):
    area = crossroads(tags, to)
    assert [mode for mode in MODES if fastest(area, 1, 2, mode) == [1, 5, 2]] == list(turning_left)


def test_no_u_turn_holds_even_where_u_turns_are_allowed():
    area = crossroads({"restriction": "no_u_turn"}, to=1)
    assert {
        tuple(area.edge_ids([before, after]))
        for before, after in travel(area, "drive").bans.tolist()
    } == {((1, 5, 0), (5, 1, 0))}


@pytest.mark.parametrize(
    ("tags", "via"),
    [
        ({"restriction": "no_left_turn"}, ("way", 3)),
        ({"restriction:conditional": "no_left_turn @ (07:00-09:00)"}, ("node", 5)),
    ],
)
def test_unsupported_restrictions_are_counted(tags, via):
    area = crossroads(tags, via=via)
    assert len(travel(area, "drive").bans) == 0
    assert any(
        "not supported" in note and note.endswith(": 1.") for note in travel(area, "drive").notes
    )
