"""Stage 3: which columns tell the time, and what they say together."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lfopt.errors import DataError, listing
from lfopt.reader import cells, limits, words
from lfopt.reader.axis import misfit
from lfopt.reader.dates import UnclearOrder
from lfopt.reader.numbers import holds_numbers
from lfopt.reader.options import ReadOptions
from lfopt.reader.stamps import Clock, Stamps, as_text, read_stamps, serial_unit
from lfopt.reader.table import Column, Log, Table, is_text, select, spread
from lfopt.reader.time_of_day import PERIODS_A_DAY, add_time_of_day, number_in

_HEAD = 3000  # rows that tell which of two columns is the finer
_LONGEST_FOOTER = 50
_CALENDAR = (words.YEAR, words.MONTH, words.DAY, words.HOUR, words.MINUTE, words.PERIOD)


@dataclass(frozen=True)
class Timed:
    """The rows that have a time, without the columns that tell it."""

    table: Table
    stamps: Stamps


def read_time(table: Table, options: ReadOptions, zone: dt.tzinfo | None, log: Log) -> Timed:
    """Find the time in a table."""
    try:
        return _read(table, options, zone, log)
    except UnclearOrder as unclear:
        if zone is None:
            raise
        # A day on which the zone's clock changes may still settle it.
        tries = {order: replace(options, dates=order) for order in unclear.orders}
        misfits = {
            o: misfit(_read(table, t, zone, log.branch()).stamps, zone) for o, t in tries.items()
        }
        best, *others = sorted(misfits, key=misfits.__getitem__)
        if misfits[best] == misfits[others[0]]:
            raise
        log.assume(f"Dates run {best}, the order that agrees with the clock of {zone}", "--dates")
        return _read(table, tries[best], zone, log)


def _read(table: Table, options: ReadOptions, zone: dt.tzinfo | None, log: Log) -> Timed:
    frame, names = table.cells, list(table.cells.columns)
    named = select(options.time, names, "column", "--time") if options.time else None
    kinds = {name: _kind(frame[name], named is not None) for name in named or names}
    dated = [name for name, kind in kinds.items() if kind == "date"]
    date, used = _date_column(frame, dated, kinds, table.name)
    stamps = read_stamps(date, options, zone, log)
    if _lacks_times(stamps.clock, told=named is not None and len(named) > 1):
        spare = {name: kind for name, kind in kinds.items() if name not in used}
        if clock := _clock_column(frame, spare, named is not None):
            minute = next((name for name in spare if words.MINUTE.only(name)), None)
            minutes = frame[minute] if minute and minute != clock else None
            stamps = add_time_of_day(stamps, frame[clock], minutes, options, zone, log)
            used += [clock] if minutes is None else [clock, str(minute)]
    if zones := [name for name in names if _is_zone(frame[name])]:
        stamps, used = stamps.marked(frame[zones[0]], zone), [*used, zones[0]]
    stamps = _with_headers(stamps, used, frame, dated, options, log)
    log.role(f"Time: {', '.join(map(repr, used))}", "--time")

    readable = np.isfinite(stamps.clock)
    if not readable.all():
        _account_for(frame, date, readable, used, log)
        frame, stamps = frame[readable], stamps[readable]
    _check_years(stamps, frame.index, log)
    idle = [
        n for n in names if n in dated or any(part.only(n) for part in (*_CALENDAR, words.TIME))
    ]
    return Timed(replace(table, cells=frame.drop(columns=list({*used, *idle}))), stamps)


def _lacks_times(clock: Clock, told: bool) -> bool:
    """Whether these are bare dates that repeat, so that another column tells the time of day."""
    known = clock[np.isfinite(clock)]
    times = known.view(np.int64) % (86_400 * 10**6)
    return bool((times == times[:1]).all()) and (told or len(np.unique(known)) < 0.9 * len(known))


def _kind(column: Column, named: bool) -> str:
    """Whether a column holds a "date", a "clock", a "count" of hours or periods, or none."""
    if column.dtype.kind == "M":
        return "date"
    name, sample = str(column.name), spread(as_text(column), 60).tolist()
    if not sample:
        return ""
    parts = [cells.split(text) if any(map(str.isdigit, text)) else None for text in sample]
    numeric = holds_numbers(column)
    timely = named or name in words.TIME or name in words.MONTH or name in words.DAY
    if sum(map(cells.has_date, parts)) > len(sample) / 2:
        return "date" if timely or not numeric or _rises(sample) else ""
    if numeric and (timely or name == "column 1") and name not in words.LOAD:
        values = pd.to_numeric(pd.Series(sample).str.replace(",", "."), errors="coerce")
        if serial_unit(values.median()):
            return "date"
        if values.dropna().between(0, 1).all() and values.nunique() > 2:
            return "clock"
    if sum(map(cells.is_clock, parts)) > len(sample) / 2:
        return "clock" if not numeric or timely or name in words.HOUR else ""
    return "count" if sum(number_in(text) is not None for text in sample) > len(sample) / 2 else ""


def _rises(sample: list[str]) -> bool:
    """Whether numbers that could be dates, such as 200101, are in order, as readings never are."""
    return len(set(sample)) > 5 and sample == sorted(sample) and all(map(str.isdigit, sample))


def _date_column(
    frame: pd.DataFrame, dated: list[str], kinds: dict[str, str], table: str
) -> tuple[Column, list[str]]:
    """The finest column of dates, or one made of year, month and day; and the columns it uses."""
    parts = [next((name for name in kinds if part.only(name)), "") for part in _CALENDAR[:3]]
    if dated:
        # Within a tenth counts as equally fine: a local clock repeats an hour that UTC does not.
        distinct = {name: frame[name].iloc[:_HEAD].nunique() for name in dated}
        finest = [name for name in dated if distinct[name] >= 0.9 * max(distinct.values())]
        name = min(finest, key=lambda name: (name in words.END, name in words.UTC))
        return frame[name], [name]
    if parts[0] and parts[1]:
        year, month, day = (as_text(frame[name]) if name else "1" for name in parts)
        text: Column = pd.Series(year + "-" + month + "-" + day, name="the date")
        return text, [name for name in parts if name]
    raise DataError(
        f"No column of {table} holds dates; they are {listing(map(repr, kinds), most=12)}. Name "
        "the column of time with --time, or write it as 2024-01-31 13:00."
    )


def _clock_column(frame: pd.DataFrame, kinds: dict[str, str], named: bool) -> str | None:
    """The column that tells the rows of one day apart."""
    counts = [name for name, kind in kinds.items() if kind == "count"]
    candidates = [name for name, kind in kinds.items() if kind == "clock"] or [
        name for name in counts if named or name in words.HOUR or name in words.PERIOD
    ]
    candidates = candidates or [name for name in counts if _counts_a_day(frame[name])]
    distinct = {name: frame[name].iloc[:_HEAD].nunique() for name in candidates}
    ranked = sorted(
        candidates, key=lambda name: (words.MINUTE.only(name), -distinct[name], name in words.END)
    )
    return ranked[0] if ranked and distinct[ranked[0]] > 1 else None


def _counts_a_day(column: Column) -> bool:
    numbers = {number_in(text) for text in as_text(column.iloc[:_HEAD]).unique()} - {None}
    return any(numbers in ({*range(count)}, {*range(1, count + 1)}) for count in PERIODS_A_DAY)


def _is_zone(column: Column) -> bool:
    marks = spread(column).unique().tolist() if is_text(column) else []
    offsets = [mark for mark in marks if ":" in mark and cells.offset_minutes(mark) is not None]
    return bool(marks) and all(mark in cells.ABBREVIATIONS or mark in offsets for mark in marks)


def _with_headers(
    stamps: Stamps,
    used: list[str],
    frame: pd.DataFrame,
    dated: list[str],
    options: ReadOptions,
    log: Log,
) -> Stamps:
    """With what the headers add: that times end their intervals, or how they relate to UTC."""
    header = " ".join(used)
    if stamps.edge is None and (header in words.END) != (header in words.START):
        stamps = replace(stamps, edge="end" if header in words.END else "start")
    if np.isfinite(stamps.offset).any():
        return stamps
    if header in words.UTC:
        _, _, rest = header.upper().replace("GMT", "UTC").partition("UTC")
        minutes = cells.offset_minutes(rest.split(")")[0].split("]")[0].strip()) or 0
        return replace(stamps, offset=np.full(len(frame), float(minutes)))
    for name in dated:
        if name in words.UTC and (name in words.END) == (header in words.END):
            universal = read_stamps(frame[name], options, None, log.branch()).clock
            offset = (stamps.clock - universal) / np.timedelta64(1, "m")
            if not (np.abs(offset) > 14 * 60).any():
                return replace(stamps, offset=offset)
    return stamps


def _account_for(
    frame: pd.DataFrame, date: Column, readable: np.ndarray, used: list[str], log: Log
) -> None:
    """Rows without a time are skipped if they are blank, notes or a footer, and else an error."""
    if not readable.any():
        raise DataError(
            f"The times in {listing(map(repr, used))} cannot be read, such as {date.iloc[0]!r}. "
            "Name other columns with --time, or the order of the date with --dates."
        )
    rest = frame[~readable].apply(as_text)
    text = rest[used[0]].str.cat(rest[used[1:]], sep=" ").str.strip() if used[1:] else rest[used[0]]
    filled = (rest != "").any(axis=1)
    # A note has no readings, or words where the time should be.
    readings = (
        rest.drop(columns=used).apply(lambda c: c.str.fullmatch(r"[-+]?[\d.,' ]*\d")).any(axis=1)
    )
    wordy = (
        text.str.contains(r"^(?:#|[^\d\s]{3,})")
        & ~text.str[:3].str.lower().map(words.month_of).notna()
    )
    last = np.flatnonzero(readable)[-1]
    footer = (np.flatnonzero(~readable) > last) & (len(frame) - last <= _LONGEST_FOOTER)
    broken = readings & ~wordy & ~(footer & ~text.str.contains(r"\d"))
    if broken.any():
        raise DataError(
            f"{text[broken].iloc[0]!r} in {listing(map(repr, used))} is not a time like the "
            f"others ({log.rows(rest.index[broken])}). Mend or remove the row, or give the order "
            "of the date with --dates."
        )
    if filled.any():
        log.repair(f"Notes, totals or headers are skipped: {log.rows(rest.index[filled])}")


def _check_years(stamps: Stamps, rows: "pd.Index[int]", log: Log) -> None:
    first, last = (np.datetime64(f"{year}-01-01", "us") for year in limits.YEARS)
    if (stray := (stamps.clock < first) | (stamps.clock >= last)).any():
        raise DataError(
            f"The time {stamps.clock[stray][0].astype('M8[m]')} lies outside the years "
            f"{limits.YEARS[0]} to {limits.YEARS[1]} ({log.rows(rows[stray])}). Mend or remove it."
        )
