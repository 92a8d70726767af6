"""Which ways are streets, and which of their tags an area keeps for the profiles to read."""

import re
from functools import lru_cache

from planner.model.facts import Tags
from planner.osm import released

STREET_CLASSES = released.STREET_CLASSES

_KEPT = re.compile(
    r"(access|foot|bicycle|vehicle|motor_vehicle|motorcar|oneway|cycleway|sidewalk|maxspeed"
    r"|maxwidth|maxheight|maxweight|maxlength|restriction|toll|fee|mtb:scale|zone:maxspeed)(:.*)?"
    r"|highway|area|junction|service|footway|motorroad|lanes|expressway|conveying|ramp:bicycle"
    r"|surface|smoothness|tracktype|sac_scale|via_ferrata_scale|trail_visibility|climbing:.*"
    r"|bridge|tunnel|indoor|covered|ford|tidal|hazard|impassable|status|ladder|seasonal"
    r"|barrier|locked|entrance|exit|door|opening_hours|except|type|bicycle_road|cyclestreet"
    r"|man_made|railway|military|landuse|leisure|amenity|tourism|wikidata|wikipedia"
)
_DROPPED = re.compile(r".*:(source|note|width|colour|lanes|surface|smoothness|kerb|check_date).*")
_OF_FEATURES_ONLY = ("wikidata", "wikipedia")


@lru_cache(maxsize=4096)
def _is_kept(key: str) -> bool:
    return bool(_KEPT.fullmatch(key)) and not _DROPPED.fullmatch(key)


def routing_tags(tags: Tags) -> Tags:
    return {k: v for k, v in tags.items() if _is_kept(k) and k not in _OF_FEATURES_ONLY}


def feature_tags(tags: Tags) -> Tags:
    """An article about a feature shows that it is well known. Which article does not matter."""
    return {**routing_tags(tags), **{key: "yes" for key in _OF_FEATURES_ONLY if key in tags}}


def is_street(tags: Tags) -> bool:
    return released.is_street(tags)


def is_obstacle(node: Tags) -> bool:
    return released.is_barrier(node)


def road_class(tags: Tags) -> str:
    return "square" if tags.get("area") == "yes" else tags["highway"]  # walked along its outline


def is_lit(tags: Tags) -> bool:
    return tags.get("lit", "no") not in ("no", "disused")


def is_underground(tags: Tags) -> bool:
    return (
        tags.get("tunnel", "no") != "no"
        or tags.get("indoor", "no") != "no"
        or tags.get("location") == "underground"
        or tags.get("level", "").startswith("-")
        or tags.get("highway") == "corridor"
    )
