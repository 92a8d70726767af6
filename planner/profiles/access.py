"""Who may use a way, in which direction, and who may pass a barrier.

https://wiki.openstreetmap.org/wiki/Key:access
https://wiki.openstreetmap.org/wiki/Key:oneway
https://wiki.openstreetmap.org/wiki/Key:barrier
"""

from planner.model.choices import MODES
from planner.model.facts import Tags
from planner.profiles.speeds import DRIVE_KMH

# From the most specific key to the most general.
ACCESS_KEYS = {
    "walk": ("foot", "access"),
    "bike": ("bicycle", "vehicle", "access"),
    "drive": ("motorcar", "motor_vehicle", "vehicle", "access"),
}
_YES = {"yes", "designated", "official", "permissive", "destination", "dismount", "public"}
_NO = {
    "no", "private", "agricultural", "forestry", "delivery", "customers", "military", "emergency",
    "permit", "restricted", "psv", "bus", "residents", "use_sidepath",
}  # fmt: skip

USUAL_MODES: dict[str, tuple[str, ...]] = {
    **dict.fromkeys((*DRIVE_KMH, "service"), tuple(MODES)),
    **dict.fromkeys(("motorway", "motorway_link"), ("drive",)),
    **dict.fromkeys(("track", "path"), ("walk", "bike")),
    **dict.fromkeys(("footway", "pedestrian", "steps", "platform", "corridor"), ("walk",)),
    "cycleway": ("bike",),
    "bridleway": (),
    "busway": (),
}

_PASSES_BARRIER: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(
        ("bollard", "block", "cycle_barrier", "bus_trap", "sump_buster", "jersey_barrier", "chain",
         "motorcycle_barrier", "planter", "log", "debris", "rope"),
        ("walk", "bike"),
    ),
    **dict.fromkeys(
        ("stile", "kissing_gate", "turnstile", "full-height_turnstile", "horse_stile"), ("walk",)
    ),
    **dict.fromkeys(("wall", "fence", "hedge", "retaining_wall", "city_wall", "ditch"), ()),
}  # fmt: skip

_ONEWAY = {
    **dict.fromkeys(("yes", "true", "1"), (True, False)),
    **dict.fromkeys(("-1", "reverse"), (False, True)),
    **dict.fromkeys(("no", "false", "0", "alternating"), (True, True)),
    "reversible": (False, False),  # which way it runs depends on the hour
}
_CYCLEWAY_KEYS = ("cycleway", "cycleway:left", "cycleway:right", "cycleway:both")


def _verdict(value: str | None) -> bool | None:
    values = {part.strip().lower() for part in value.split(";")} if value else set()
    return True if values & _YES else False if values & _NO else None


def _permitted(tags: Tags, mode: str, usual: bool, direction: str = "") -> bool:
    for key in ACCESS_KEYS[mode]:
        verdict = _verdict(tags.get(f"{key}:{direction}") or tags.get(key))
        if verdict is not None:
            # access=yes on a footway says that it is public, not that cars may use it.
            return verdict and (usual or key != "access")
    return usual


def may_pass(barrier: Tags, mode: str) -> bool:
    usual = mode in _PASSES_BARRIER.get(barrier["barrier"], MODES)
    return _permitted(barrier, mode, usual and barrier.get("locked") != "yes")


def directions(tags: Tags, mode: str) -> tuple[bool, bool]:
    """Whether the mode may travel along the way's node order, and against it."""
    highway = tags["highway"]
    if mode == "drive" and (highway == "steps" or tags.get("area") == "yes"):
        return False, False
    usual = mode in USUAL_MODES[highway]
    if mode == "drive":
        usual &= tags.get("service") != "emergency_access"
    else:
        hardest = ("hiking", "mountain_hiking") if mode == "walk" else ("hiking",)
        usual &= tags.get("motorroad") != "yes"
        usual &= tags.get("sac_scale", "hiking") in ("strolling", *hardest)
    forward, backward = _oneway(tags, mode)
    return (
        forward and _permitted(tags, mode, usual, "forward"),
        backward and _permitted(tags, mode, usual, "backward"),
    )


def _oneway(tags: Tags, mode: str) -> tuple[bool, bool]:
    for key in ACCESS_KEYS[mode][:-1]:
        if (own := tags.get(f"oneway:{key}")) in _ONEWAY:
            return _ONEWAY[own]
    if mode == "walk" or (mode == "bike" and _has_contraflow(tags)):
        return True, True
    implied = tags.get("junction") in ("roundabout", "circular") or tags["highway"] == "motorway"
    return _ONEWAY.get(tags.get("oneway", ""), (True, not implied))


def _has_contraflow(tags: Tags) -> bool:
    against = "yes" if tags.get("oneway") == "-1" else "-1"
    return bool(_verdict(tags.get("bicycle:backward"))) or any(
        tags.get(key, "").startswith("opposite") or tags.get(f"{key}:oneway") in (against, "no")
        for key in _CYCLEWAY_KEYS
    )
