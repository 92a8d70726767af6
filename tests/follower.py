"""A traveller who has only the map and the words of the directions.

It shares no code with the writer of directions. Where nothing is said, it stays on its street, or
goes as straight as it can. It measures the distances that it is given on the map.
"""

import re

import numpy as np

ANGLES = {"go straight": 0, "bear": 35, "turn": 90, "turn sharp": 145}
COMPASS = ("east", "north-east", "north", "north-west", "west", "south-west", "south", "south-east")
ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")


def orders(rows):
    """Each instruction, with the metres until the next."""
    for row in rows[:-1]:
        first, *rest = re.split(r", then after (\d+) m ", row["Direction"])
        gaps = [float(gap) for gap in rest[::2]]
        yield from zip([first, *rest[1::2]], [*gaps, row["Metres"] - sum(gaps)], strict=True)


class Follower:
    def __init__(self, scenario):
        self.area, self.network = scenario.area, scenario.snapper.network
        self.tags, self.is_vehicle = scenario.travel.edge_tags, scenario.query.mode != "walk"

    def follow(self, node, rows):
        """The edges that it takes from a junction."""
        edges = []
        for text, metres in orders(rows):
            words, *name = re.split(
                r",? (?:still on|onto|on(?! the (?:left|right))|towards) ", text, maxsplit=1
            )
            name = "" if " towards " in text else "".join(name)
            taken = (
                self.obey(words.lower(), name, edges[-1])
                if edges
                else [self.head(words, name, node)]
            )
            left = metres - sum(map(self.metres, taken))
            while (ways := self.ways(taken[-1])) and left > 0.5:
                if self.metres(onward := self.carry_on(taken[-1], ways)) > 2 * left:
                    break
                taken, left = [*taken, onward], left - self.metres(onward)
            edges += taken
        return edges

    def metres(self, edge):
        return self.area.streets["metres"][self.area.edges["street"][edge]]

    def name(self, edge):
        street = self.area.edges["street"][edge]
        return self.area.street_name(street) if self.area.streets["name"][street] else None

    def ways(self, edge):
        """The ways on, with their angles to the left."""
        onward = {*self.network.edge[self.network.ahead.of(edge)].tolist()} - {
            self.network.twin[edge]
        }
        bearings = self.area.bearings
        return {one: (bearings[one, 0] - bearings[edge, 1] + 180) % 360 - 180 for one in onward}

    def called(self, ways, name):
        return {one: angle for one, angle in ways.items() if self.name(one) == name} or ways

    def is_side_road(self, edge):
        return self.is_vehicle and bool(
            re.search("service|track|_link", self.tags(edge)["highway"])
        )

    def is_ring(self, edge):
        return self.tags(edge).get("junction") in ("roundabout", "circular")

    def carry_on(self, edge, ways):
        ahead = {one: angle for one, angle in ways.items() if abs(angle) < 50}
        if not self.is_side_road(edge):
            ahead = {one: ahead[one] for one in ahead if not self.is_side_road(one)} or ahead
        ahead = self.called(ahead, self.name(edge) or "") or ways
        return min(ahead, key=lambda one: abs(ahead[one]))

    def head(self, words, name, node):
        leaving = np.flatnonzero(
            (self.area.edges["tail"][self.network.edge] == node) & self.network.is_open
        )
        wanted = 45 * COMPASS.index(words.split()[1])
        ways = self.called(
            {one: self.area.bearings[one, 0] for one in self.network.edge[leaving]}, name
        )
        return min(ways, key=lambda one: abs((ways[one] - wanted + 180) % 360 - 180))

    def obey(self, words, name, edge):
        ways, sign = self.ways(edge), -1 if words.endswith("right") else 1
        if words == "turn back" or not ways:
            return [self.network.twin[edge]]
        if words == "continue":
            return [self.carry_on(edge, ways)]
        number = next((n for n, word in enumerate(ORDINALS) if word in words), 0)
        if "roundabout" in words:
            return self.go_round(ways, number)
        ways_in_order = sorted(ways, key=lambda one: -sign * ways[one])
        if words.startswith("take"):
            return [ways_in_order[min(number, len(ways) - 1)]]
        if words.startswith("keep"):
            ahead = [one for one in ways_in_order if abs(ways[one]) < 60] or ways_in_order
            return [ahead[len(ahead) // 2 if "middle" in words else 0]]
        wanted, ways = sign * ANGLES[re.sub(" (left|right)", "", words)], self.called(ways, name)
        return [min(ways, key=lambda one: abs(ways[one] - wanted))]

    def go_round(self, ways, passed):
        taken = [max(ways, key=self.is_ring)]
        while ways := self.ways(taken[-1]):
            exits = sorted(
                (one for one in ways if not self.is_ring(one)), key=lambda one: -abs(ways[one])
            )
            if passed < len(exits) or len(exits) == len(ways) or len(taken) > 50:
                return [*taken, *exits[min(passed, len(exits) - 1) :][:1]]
            passed -= len(exits)
            taken.append(max(ways, key=self.is_ring))
        return taken
