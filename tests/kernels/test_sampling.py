import numpy as np
import pytest

from planner.kernels.sampling import Lines, near_boxes, sample

XY = np.array([[0.0, 0], [20, 0], [20, 5], [50, 50], [50, 50]])
LINES = Lines(np.array([4, 9], "i4"), np.array([0, 3], "i4"), np.array([3, 5], "i4"), XY)


def test_points_lie_in_the_middle_of_equal_parts_even_of_a_line_with_no_length():
    points = sample(LINES, 12, 100)
    assert points.street.tolist() == [4, 4, 4, 9]
    assert points.xy.tolist() == [[5, 0], [15, 0], [20, 2.5], [50, 50]]
    assert points.metres.tolist() == [10, 10, 5, 0]
    assert points.share == pytest.approx([0.2, 0.6, 0.9, 0.5])


def test_too_many_points_are_spread_further():
    assert sample(LINES, 0.1, 5).metres.tolist() == [5, 5, 5, 5, 5, 0]


def test_only_the_named_streets_points_within_reach_of_a_box_are_found():
    boxes, pairs = (
        np.array([[14.0, 3, 16, 9], [0, 0, 99, 99]]),
        (np.array([0, 1]), np.array([4, 9])),
    )
    found = near_boxes(sample(LINES, 12, 100), pairs, boxes, np.array([3.5, 0]))
    assert found.T.tolist() == [[0, 1], [1, 3]]
