"""Stage 3: which columns are load, which tell series apart, and which are inputs."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lfopt.errors import DataError, listing
from lfopt.reader import words
from lfopt.reader.numbers import holds_numbers, is_missing, truths
from lfopt.reader.options import ReadOptions
from lfopt.reader.stamps import as_text
from lfopt.reader.table import Column, Log, distinct, factorize, matching, select, spread
from lfopt.reader.time_columns import Timed


@dataclass(frozen=True)
class Inputs:
    """The input columns, each with the name that models know it by."""

    weather: dict[str, str]
    events: dict[str, str]


def series_column(timed: Timed, options: ReadOptions) -> str | None:
    """In long form, the column that says which series a row belongs to."""
    frame, clock = timed.table.cells, timed.stamps.clock
    wanted = (
        options.series if isinstance(options.series, str) else next(iter(options.series or []), "*")
    )
    headers: list[str] = list(frame.columns)

    def is_wanted(name: str) -> bool:
        return wanted != "*" and bool(matching(wanted, [name, *factorize(as_text(frame[name]))[1]]))

    repeats = 0 if (clock[1:] > clock[:-1]).all() else int(pd.Series(clock).duplicated().sum())
    if repeats < 0.2 * len(frame):  # one series after another, or only one
        return next((n for n in headers if not holds_numbers(frame[n]) and is_wanted(n)), None)
    labels: list[str] = [
        name for name in headers if _could_label(frame[name], len(frame) - repeats)
    ]
    left = {n: pd.MultiIndex.from_arrays([clock, frame[n]]).duplicated().sum() for n in labels}
    fitting = [name for name in labels if left[name] == min(left.values()) <= repeats / 2]
    preference = {name: (not is_wanted(name), holds_numbers(frame[name])) for name in fitting}
    return min(fitting, key=preference.__getitem__, default=None)


def _could_label(column: Column, times: int) -> bool:
    """Whether a column's values repeat as names do, and not as readings."""
    count = column.nunique()
    if not holds_numbers(column):
        return 1 < count <= len(column) / 2
    return 1 < count <= 2 * len(column) / times and str(column.name) not in words.LOAD


def load_columns(frame: pd.DataFrame, options: ReadOptions, name: str, log: Log) -> list[str]:
    """The columns that the user names, or the one that can only be the load."""
    headers = list(frame.columns)
    if options.load:
        chosen = select(options.load, headers, "column", "--load")
        if options.load == "*":
            chosen = [header for header in chosen if _could_be_load(frame[header])]
    else:
        chosen = [_the_load(frame, name)]
    if not chosen:
        raise DataError(f"No column of {name} holds load. Name it with --load.")
    log.role(f"Load: {listing(map(repr, chosen))}", "--load")
    return chosen


def _could_be_load(column: Column) -> bool:
    header = str(column.name)
    other = header in words.NOT_LOAD or header in words.HOLIDAY or weather_kind(header)
    if (other and header not in words.LOAD) or not holds_numbers(column):
        return False
    return header in words.LOAD or truths(column) is None


def _the_load(frame: pd.DataFrame, name: str) -> str:
    numeric = [header for header in frame.columns if _could_be_load(frame[header])]
    actual = [header for header in numeric if header not in words.FORECAST]
    named = [header for header in frame.columns if header in words.LOAD]
    # A plainly named column that is empty must not lose to one that merely has numbers.
    if empty := [h for h in named if h not in numeric and words.LOAD.only(h)]:
        raise DataError(f"{empty[0]!r} in {name} holds no numbers. Name the load with --load.")
    candidates = [header for header in actual if header in words.LOAD]
    candidates = candidates or [header for header in actual if header in words.POWER] or actual
    candidates = [header for header in candidates if header in words.ACTUAL] or candidates
    candidates = [header for header in candidates if header.casefold() == "load"] or candidates
    if len(candidates) > 1:
        candidates = [header for header in candidates if frame[header].nunique() > 1] or candidates
    if len(candidates) == 1:
        return candidates[0]
    if not candidates:
        raise DataError(
            f"No column of {name} holds actual load. Beside the time it has "
            f"{listing(map(repr, frame.columns), most=20) or 'none'}. Name one with --load."
        )
    raise DataError(
        f"Several columns of {name} could be the load: {listing(map(repr, candidates), most=30)}. "
        "Name one with --load, or several with commas or a pattern such as 'zone_*'."
    )


def input_columns(frame: pd.DataFrame, options: ReadOptions, log: Log) -> Inputs:
    """Weather and events. Other numbers, such as prices, are not known a day ahead."""
    headers = list(frame.columns)
    if options.inputs is None:
        chosen = [header for header in headers if _is_input(frame[header])]
    else:
        named = [options.inputs] if isinstance(options.inputs, str) else list(options.inputs)
        parts = [part.strip() for name in named for part in [name, *name.split(",")]]
        chosen = list(dict.fromkeys(h for part in parts for h in matching(part, headers)))
    events = [header for header in chosen if _is_event(frame[header])]
    weather = [header for header in chosen if header not in events]
    names = dict(zip(chosen, _model_names(chosen), strict=True))
    for role, columns in (("Weather", weather), ("Events, known in advance", events)):
        if columns:
            shown = [repr(h) if h == names[h] else f"{h!r} as {names[h]}" for h in columns]
            log.role(f"{role}: {listing(shown, most=12)}", "--inputs")
    if unused := [header for header in headers if header not in chosen]:
        log.role(f"Not used: {listing(map(repr, unused), most=12)}", "--inputs")
    return Inputs({h: names[h] for h in weather}, {h: names[h] for h in events})


def event_values(column: Column) -> np.ndarray:
    """An event column as 0 and 1. A holiday's name counts as 1."""
    if (values := truths(column)) is not None:
        return values
    codes, labels = factorize(as_text(column))
    ordinary = ("0", "no", "false", "no holiday", "normal", "workday", "working day")
    special = [not is_missing(label) and label.casefold() not in ordinary for label in labels]
    return np.array(special, dtype=float).take(codes)


def weather_kind(header: str) -> str | None:
    """What a header measures, if it is weather, and not power from the wind or the sun."""
    if any(header in kind for kind in (words.SUPPLY, words.DIRECTION, words.LOAD, words.QUALITY)):
        return None
    kind = next((kind for kind, meaning in words.WEATHER.items() if header in meaning), None)
    return None if kind == "wind" and header in words.POWER else kind


def _is_input(column: Column) -> bool:
    header = str(column.name)
    if weather_kind(header):
        return holds_numbers(column) or bool(
            spread(as_text(column)).str.match(r"-?\d").mean() > 0.5
        )
    if header in words.HOLIDAY:
        return True
    values = None if header in words.QUALITY else truths(column)
    return values is not None and bool((values == 0).any())


def _is_event(column: Column) -> bool:
    header = str(column.name)
    return header in words.HOLIDAY or (not weather_kind(header) and truths(column) is not None)


def _model_names(headers: list[str]) -> list[str]:
    """`temperature`, `humidity_max` or `holiday`; where two would clash, with their own words."""
    short = [_short_name(header) for header in headers]
    names = []
    for header, name in zip(headers, short, strict=True):
        own = "_".join(word for word in words.tokens(header) if word not in name.split("_"))
        names.append(f"{name}_{own}" if short.count(name) > 1 and own else name)
    return distinct(["time", "load", *names])[2:]


def _short_name(header: str) -> str:
    if kind := weather_kind(header):
        statistic = next((s for s, meaning in words.STATISTICS.items() if header in meaning), None)
        return f"{kind}_{statistic}" if statistic else kind
    return "holiday" if header in words.HOLIDAY and "school" not in words.tokens(header) else header
