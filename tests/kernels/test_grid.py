"""The grid's answers, against comparing every pair."""

import numpy as np
import pytest

from planner.kernels.grid import MOST_CELLS, nearest, number_pairs, pairs_in_reach, spread

RADIUS = 25.0


@pytest.fixture(params=["compact", "wrapped"])
def xy(request):
    points = np.random.default_rng(0).uniform(-200, 200, (900, 2))
    if request.param == "wrapped":
        points[::2] += MOST_CELLS * RADIUS
    return points


def apart(one, other):
    return np.linalg.norm(one[:, None] - other, axis=2)


def test_the_nearest_within_the_radius_is_found(xy):
    distance, index = nearest(xy[:60], xy[60:], RADIUS)
    every = apart(xy[60:], xy[:60])
    assert distance == pytest.approx(every.min(axis=1).clip(max=RADIUS))
    assert (index == np.where(every.min(axis=1) < RADIUS, every.argmin(axis=1), -1)).all()
    assert (nearest(xy[:0], xy, RADIUS)[1] == -1).all()


def test_centres_are_a_radius_apart_and_reach_every_point(xy):
    centres = xy[spread(xy, np.zeros(len(xy)), RADIUS)]
    assert (apart(centres, centres) < RADIUS).sum() == len(centres)
    point, centre = pairs_in_reach(centres, xy, RADIUS)
    wanted = np.argwhere(apart(xy, centres) < RADIUS).tolist()
    assert sorted(np.column_stack([point, centre]).tolist()) == wanted
    assert len(set(point)) == len(xy)


def test_of_near_points_the_best_is_the_centre():
    assert spread(np.array([[1.0, 1], [2, 2], [3, 3]]), np.array([1, 5, 2]), RADIUS).tolist() == [1]


def test_pairs_are_numbered_as_they_first_appear():
    number, first = number_pairs(np.array([0, 0, 0, 1, 1]), np.array([4, 2, 4, 4, 4]))
    assert (number.tolist(), first.tolist()) == ([0, 1, 0, 2, 2], [0, 1, 3])
