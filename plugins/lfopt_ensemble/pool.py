"""Fitting a pool, in which some members may fail."""

import contextlib
from collections.abc import Sequence
from typing import TypeVar

import numpy as np

import lfopt
from lfopt import compose

_Result = TypeVar("_Result")

_DIVERGED = 10  # times the greatest load


def survivors(
    members: Sequence[lfopt.Forecaster], results: Sequence[_Result | lfopt.LfoptError]
) -> dict[int, _Result]:
    """The results that are no errors, by place in the pool. The user is told of the others."""
    sound = {i: each for i, each in enumerate(results) if not isinstance(each, lfopt.LfoptError)}
    failed = [index for index in range(len(results)) if index not in sound]
    if failed:
        first = f"The first, {members[failed[0]].label()}: {results[failed[0]]}"
        if not sound:
            wants_data = all(isinstance(each, lfopt.DataError) for each in results)
            raise (lfopt.DataError if wants_data else lfopt.ModelError)(
                f"The ensemble needs a member that works, but all {len(failed):,} failed or "
                f"diverged. {first}"
            )
        lfopt.note(
            f"Dropped {len(failed):,} of {len(results):,} members that failed or diverged. {first}"
        )
    # Identical members are one job, whose one result is handed to them all.
    if repeats := len(sound) - len({id(_model(each)) for each in sound.values()}):
        lfopt.note(
            f"{repeats:,} of the members repeat another, and so forecast the same. Vary an option, "
            "such as a network's `seed`."
        )
    return sound


def _model(result: object) -> object:
    return result.model if isinstance(result, compose.Trial) else result


def tried(
    members: Sequence[lfopt.Forecaster], holdout: compose.Holdout
) -> dict[int, compose.Trial]:
    """The trials of the members that neither fail nor diverge, by place in the pool."""
    trials = holdout.trials(members)
    limit = _DIVERGED * (holdout.history.load.abs().max() or 1.0)
    for index, trial in enumerate(trials):
        if isinstance(trial, compose.Trial) and np.abs(trial.replay.forecast).max() > limit:
            trials[index] = lfopt.ModelError(
                f"It diverged: it forecast over {_DIVERGED} times the greatest load. Give it "
                "gentler settings, such as a lower learning rate."
            )
    try:
        sound = survivors(members, trials)
    except lfopt.DataError as error:
        raise lfopt.DataError(
            f"{error} Members learn only from the history before {holdout.training.end}; a "
            "shorter `validation` leaves them more."
        ) from None
    if np.isnan(next(iter(sound.values())).replay.actual).all():
        raise lfopt.DataError(
            "The members cannot be ranked: every validation forecast falls on a gap in the load. "
            "Give a longer `validation`."
        )
    return sound


def tried_again(
    trials: dict[int, compose.Trial], history: lfopt.History, holdout: compose.Holdout
) -> dict[int, compose.Trial]:
    """The trials after a refit on `history`: hindsight must judge the very models that it uses."""
    models = caught_up([trial.model for trial in trials.values()], history, holdout.task)
    again = dict(trials)
    for index, model in zip(trials, models, strict=True):
        with contextlib.suppress(lfopt.LfoptError):
            replay = compose.replay(model, holdout.history, holdout.task, holdout.origins)
            again[index] = compose.Trial(model, replay)
    return again


def caught_up(
    models: Sequence[lfopt.Forecaster], history: lfopt.History, task: lfopt.Task
) -> list[lfopt.Forecaster]:
    """Each model refitted on `history`, or left as it was if that fails."""
    results = compose.fit_all(models, history, task, warm=True)
    if errors := [each for each in results if isinstance(each, lfopt.LfoptError)]:
        lfopt.note(
            f"{len(errors):,} of {len(models):,} members could not be refitted, and keep their "
            f"earlier fit. The first: {errors[0]}"
        )
    return [
        old if isinstance(new, lfopt.LfoptError) else new
        for old, new in zip(models, results, strict=True)
    ]
