"""How `auto` is put together: a blend, corrected for drift, and calibrated."""

from lfopt_auto.members import Spec, members_for
from lfopt_auto.situation import DAY, WEEK, Situation

_HORIZONS = 12  # of errors that the quantiles start from, where the history allows


def recipe_for(situation: Situation) -> Spec:
    """The config of the whole."""
    return _calibrated(_corrected(_blend(situation), situation), situation)


def _blend(situation: Situation) -> Spec:
    """Fixed shares: learning them would cost every member another fit."""
    shares, members = zip(*members_for(situation), strict=True)
    if len(members) == 1:
        return dict(members[0])
    return {"use": "ensemble", "members": members, "combiner": {"use": "mean", "weights": shares}}


def _corrected(base: Spec, situation: Situation) -> Spec:
    """Hours ahead the inputs already show any drift, and weeks ahead it is seen too late."""
    days_ahead = situation.task.stride == DAY and not situation.looks_beyond(WEEK * 2)
    if not days_ahead or not situation.holds(WEEK * 6):
        return base
    return {"use": "corrected", "base": base, "corrector": {"use": "bias", "share": 0.9}}


def _calibrated(base: Spec, situation: Situation) -> Spec:
    """Where fitting is dear, validation is short and the final fit goes on from its fit."""
    spec: Spec = {"use": "conformal", "base": base}
    if situation.step.seconds > DAY.seconds or not situation.holds(WEEK * 16):
        return spec
    days = max(13 * 7, _HORIZONS * situation.task.horizon.steps(DAY))
    if situation.holds(DAY * (4 * days)):
        spec["validation"] = f"{days} days"
    return spec | {"warm": not situation.looks_beyond(WEEK * 2)}
