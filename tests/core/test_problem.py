"""The core owns fairness: budget, bounds, NaN and the best point."""

from dataclasses import dataclass

import numpy as np
import pytest

import lfopt


def sphere(points):
    return (points**2).sum(axis=1)


@dataclass(frozen=True)
class Greedy(lfopt.Optimizer):
    def search(self, problem, rng):
        while True:
            try:
                problem.evaluate(problem.sample(7, rng))
            except Exception:
                continue


def test_the_objective_never_sees_more_than_the_budget():
    seen = []
    found = lfopt.minimize(lambda x: seen.extend(x) or sphere(x), -1, [1, 1], Greedy, budget=30)
    costs = sphere(np.array(seen))
    assert len(seen) == found.evaluations == 30
    assert np.array_equal(found.history, np.minimum.accumulate(costs))
    assert np.array_equal(found.x, seen[costs.argmin()])
    assert found.cost == costs.min()


def test_nan_ranks_last_and_bounds_broadcast_and_fix():
    found = lfopt.minimize(
        lambda x: np.where(x[:, 0] < 0, np.nan, sphere(x)), [-1, 2], 2, budget=900
    )
    assert found.x == pytest.approx([0, 2], abs=0.01)
    assert found.x[1] == 2
    assert lfopt.minimize(lambda x: sphere(x) * np.nan, 0, 1, budget=50).cost == np.inf


@pytest.mark.parametrize("points", [[[2.0]], [[np.nan]], [0.5], np.empty((0, 1)), [[0.1, 0.2]]])
def test_bad_points_are_refused_unseen(points):
    problem = lfopt.Problem(pytest.fail, 0, 1, budget=9)
    with pytest.raises(lfopt.ModelError, match=r"out of bounds|shape"):
        problem.evaluate(points)


def test_a_warm_start_is_sampled_first_and_once():
    problem, rng = lfopt.Problem(sphere, 0, 1, 9, start=[0.5, 3]), np.random.default_rng(0)
    assert problem.sample(3, rng)[0].tolist() == [0.5, 1]
    assert problem.sample(3, rng)[0].tolist() != [0.5, 1]


@pytest.mark.parametrize(
    ("lower", "upper", "budget"), [(1, 0, 9), (0, np.inf, 9), ([0, 0], [1, 1, 1], 9), (0, 1, 0)]
)
def test_bad_problems_are_refused(lower, upper, budget):
    with pytest.raises(lfopt.ConfigError):
        lfopt.minimize(sphere, lower, upper, budget=budget)


def test_an_objective_for_one_point_is_told_to_take_a_population():
    with pytest.raises(lfopt.ModelError, match="whole population"):
        lfopt.minimize(lambda x: (x**2).sum(), 0, [1, 1])
