"""Which parts `auto` is made of."""

from typing import Any

import lfopt

_DAY = lfopt.Duration.parse("day")


def recipe_for(history: lfopt.History, task: lfopt.Task) -> dict[str, Any]:
    """The config of the blend."""
    if task.resolution.seconds > _DAY.seconds:
        return {"use": "conformal", "base": {"use": "ensemble", "members": ["ets", "ridge"]}}
    network = {"use": "network", "stopping": "none", "decay": 1.5}
    members = [network | {"seed": seed} for seed in range(6)] + ["ridge"]
    combiner = {"use": "mean", "weights": [1] * 6 + [3]}
    blend = {"use": "ensemble", "members": members, "combiner": combiner}
    return {"use": "conformal", "warm": True, "base": {"use": "corrected", "base": blend}}
