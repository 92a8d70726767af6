"""The model in plain Python, to check the kernels against."""

import heapq
import math

from planner.model.times import DAY


def value(schedule, time):
    for start, end, inside in reversed(schedule.windows):
        if (time - start) % DAY < ((end - start) % DAY or DAY):
            return inside
    return schedule.base


class Reference:
    def __init__(self, scenario):
        self.problem, self.edges = scenario.problem(), scenario.area.edges
        self.avoids = scenario.query.u_turns == "avoid"
        self.deadline = self.problem.depart + self.problem.budget

    def speeds(self, edge):
        return self.problem.traffic.factors[
            self.problem.traffic.profile[self.edges["street"][edge]]
        ]

    def seconds(self, edge, summary):
        """The edge's time at the `summary` (max, min or mean) of its speeds during the trip."""
        depart, budget, speeds = self.problem.depart, self.problem.budget, self.speeds(edge)
        minutes = [
            (value(speeds, depart + m), min(60, budget - m))
            for m in range(0, math.ceil(budget), 60)
        ]
        mean = sum(speed * span for speed, span in minutes) / budget
        return self.problem.network.seconds[edge] / (
            summary(speed for speed, _ in minutes) if summary else mean
        )

    def leave(self, edge, time):
        """Speeds change on the minute."""
        left, speeds = self.problem.network.seconds[edge], self.speeds(edge)
        while left > (span := 60 - time % 60) * value(speeds, time):
            left, time = left - span * value(speeds, time), time + span
        return time + left / value(speeds, time)

    def onward(self, edge):
        node = self.problem.start if edge is None else self.edges["head"][edge]
        leaving = [e for e, tail in enumerate(self.edges["tail"]) if tail == node]
        if edge is None or not self.avoids:
            return leaving
        return [
            e for e in leaving if self.edges["street"][e] != self.edges["street"][edge]
        ] or leaving

    def entry_times(self, edge, time, leave):
        """Dijkstra from the end of an edge. The key None is the arrival at the destination."""
        entered, heap = {}, [(time, -1 if edge is None else edge)]
        while heap:
            time, edge = heapq.heappop(heap)
            node = self.problem.start if edge < 0 else self.edges["head"][edge]
            if node == self.problem.destination:
                entered.setdefault(None, time)
            for following in self.onward(None if edge < 0 else edge):
                if following not in entered:
                    entered[following] = time
                    heapq.heappush(heap, (leave(following, time), following))
        return entered

    def replay(self, route):
        """Checks that the route is connected and legal, and returns its utility and time."""
        time, earned, last = self.problem.depart, {}, None
        for edge in route.edges:
            assert edge in self.onward(last)
            street = self.edges["street"][edge]
            earned[street] = max(earned.get(street, 0), value(self.problem.values[street], time))
            time, last = self.leave(edge, time), edge
        assert self.problem.destination == (
            self.problem.start if last is None else self.edges["head"][last]
        )
        return sum(earned.values()), time - self.problem.depart
