"""Stage 2 for text: cells between separators."""

import csv
import io
import itertools
import re

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from lfopt.data.series import Finding
from lfopt.errors import DataError
from lfopt.reader import limits
from lfopt.reader.cells import looks_like_time
from lfopt.reader.layout import HEAD, Layout, find_layout
from lfopt.reader.numbers import is_number
from lfopt.reader.options import ReadOptions
from lfopt.reader.sources import Blob
from lfopt.reader.table import Table
from lfopt.reader.text import decode

_SEPARATORS = "\t;|, "  # commas and spaces last: they also stand within numbers and dates


def read_delimited(blob: Blob, options: ReadOptions) -> Table:
    """The table in a text file."""
    text, encoding = decode(blob.content, options.encoding)
    text = text.rstrip("\x00\x1a")
    if "\x00" in text and text.count("\x00") < len(text) / 1000:  # padding of fixed-width fields
        text = re.sub(r"\x00+(?![\d.])", "", text)
    if "\r" in text:
        text = re.sub(r"\r+\n?" if "\r\r\n" in text else r"\r\n?", "\n", text)
    head = text[: 2**22].split("\n", HEAD)[:HEAD]
    if "\x00" in text:
        raise DataError(f"{blob.name} is not text. Give a CSV, Excel or Parquet file.")
    try:
        separator = next((mark for mark in _SEPARATORS if _cuts(head, mark)), ",")
        if separator == " ":
            text, separator = _spaces_to_tabs(text), "\t"
            head = text[: 2**22].split("\n", HEAD)[:HEAD]
        reader = csv.reader(
            (line + "\n" for line in head), delimiter=separator, skipinitialspace=True
        )
        rows, ends = [], [0]
        for row in reader:
            rows.append(row)
            ends.append(reader.line_num)
        layout = find_layout(rows, blob.name)
        skipped = ends[layout.start]
        body = text[sum(len(line) + 1 for line in head[:skipped]) :]
        cells = _regular(body, separator, len(rows[layout.start]))
        cells = _ragged(body, separator) if cells is None else cells
    except csv.Error as error:
        raise DataError(f"{blob.name} is not valid CSV: {error}. Check its quotes.") from error
    cells.index += skipped + 1
    cells.columns = pd.Index(layout.names(cells.shape[1]))
    cells, findings = _within_header(cells, layout, blob.name), [*layout.findings]
    if encoding != "utf-8" and not options.encoding:
        findings.insert(0, Finding("assumption", f"The text is in {encoding}", "--encoding"))
    return Table(blob.name, cells, separator, tuple(findings))


def _cuts(lines: list[str], separator: str) -> bool:
    """Whether a separator cuts most lines into cells, among them times or numbers."""
    sample = [line[:4000] for line in lines if line.strip()][-40:]
    rows = [next(csv.reader([line], delimiter=separator, skipinitialspace=True)) for line in sample]
    sound = [sum(is_number(cell) or looks_like_time(cell) for cell in row[:30]) for row in rows]
    return sum(count >= 2 for count in sound) >= max(1, len(rows) / 4)


def _spaces_to_tabs(text: str) -> str:
    """Columns apart by spaces, where a space may also lie between a date and its time."""
    joined = re.sub(r"(?m)^ +| +$", "", text)
    if re.search(r"\S {2,}\S", joined[-2000:]):
        return re.sub(r" {2,}", "\t", joined)
    lines = [re.findall(r'"[^"]*"|\S+', line) for line in joined.split("\n")]
    width = len(lines[0])
    return "\n".join(
        "\t".join([" ".join(row[:2]), *row[2:]] if len(row) == width + 1 and ":" in row[1] else row)
        for row in lines
    )


def _regular(body: str, separator: str, width: int) -> pd.DataFrame | None:
    """The cells, quickly, if every line has `width` of them."""
    names = [str(number) for number in range(width)]
    if f'{separator} "' in body[:10_000]:
        return None
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(body.encode()),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=2**24),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
        )
    except pa.ArrowInvalid:
        return None
    if table.num_rows != body.count("\n") + (not body.endswith("\n")):
        return None  # a quote spans lines
    return pd.DataFrame({name: table[name].to_pandas().str.strip() for name in names})


def _ragged(body: str, separator: str) -> pd.DataFrame:
    reader = csv.reader(io.StringIO(body), delimiter=separator, skipinitialspace=True)
    rows, lines = [], [0]
    for row in reader:
        if reader.line_num - lines[-1] > 20:
            raise csv.Error(f"a quote in row {lines[-1] + 1} of the data is never closed")
        rows.append(row)
        lines.append(reader.line_num)
    if len(rows) * max(map(len, rows)) > limits.CELLS:
        raise csv.Error(f"it has over {limits.CELLS:,} cells")
    columns = enumerate(itertools.zip_longest(*rows, fillvalue=""))
    cells = pd.DataFrame({n: pd.Series(column, dtype="str").str.strip() for n, column in columns})
    return cells.set_axis(lines[:-1])


def _within_header(cells: pd.DataFrame, layout: Layout, name: str) -> pd.DataFrame:
    """Digits beyond the header may be half a number, cut at a comma that needed quotes."""
    width = len(layout.headers) or cells.shape[1]
    for _, column in cells.iloc[:, width:].items():
        if (stray := column.str.fullmatch(r"[\d.]+")).any():
            raise DataError(
                f"Row {stray.idxmax()} of {name} has more cells than the {width} headers. If "
                "numbers hold commas, put them in quotes. If columns lack headers, add those."
            )
    return cells.iloc[:, :width]
