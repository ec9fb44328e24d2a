"""Every optimizer works in every role, an outside one included."""

from dataclasses import dataclass

import numpy as np
import pytest

import lfopt
from lfopt.registry.discovery import installed


@dataclass(frozen=True)
class Narrowing(lfopt.Optimizer):
    """Uses every member of `Problem` that a short outside optimizer relies on."""

    def search(self, problem: lfopt.Problem, rng: np.random.Generator) -> None:
        problem.evaluate(problem.sample(20, rng))
        while problem.running:
            reach = (problem.upper - problem.lower) * (1 - problem.progress) / 10
            problem.evaluate(problem.clip(rng.normal(problem.best, reach, (20, problem.size))))


def roles(optimizer):
    search = {"optimizer": optimizer, "budget": 150}
    members = ["ridge", "ar", "seasonal-naive"]
    space = {"order": {"from": 1, "to": 4}}
    return {
        "weights": {
            "use": "ensemble",
            "members": members,
            "combiner": {"use": "optimized", **search},
        },
        "network": {"use": "network", "hidden": 2, "trainer": {"use": "optimized", **search}},
        "refined": {
            "use": "network",
            "hidden": 2,
            "trainer": {"use": "optimized", "after": "scg", **search},
        },
        "fuzzy": {"use": "similar-day", "corrector": {"use": "fuzzy", **search}},
        "options": {"use": "tuned", "base": "ar", "space": space, **search},
    }


@pytest.mark.parametrize("optimizer", [*installed().names("optimizer"), Narrowing])
def test_every_role(make_load, optimizer):
    test = {"start": "2021-07-01", "end": "2021-07-05"}
    run = lfopt.compare({"test": test, "models": roles(optimizer)}, make_load(190, "D"))
    assert run.failures.empty
    assert (run.scores["mape"] < 10).all()
    curves = run.details["convergence"].groupby("model")
    assert curves["evaluations"].max().to_dict() == dict.fromkeys(roles(optimizer), 150)
    assert (curves["cost"].last() < curves["cost"].first()).any()
