"""`lfopt inspect`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import lfopt
from lfopt.cli import flags, terminal


@flags.with_flags(*flags.READER)
def inspect(
    files: flags.Files,
    out: Annotated[
        Path | None, typer.Option(metavar="CSV", help="Write the table as read, before repairs.")
    ] = None,
    **options: Any,
) -> None:
    """Show what was read, assumed and repaired, and the flag that overrides each."""
    terminal.protect(flags.inputs_of(files, options), out)
    data = lfopt.read(files, **flags.given(options))
    (terminal.say if str(out) == "-" else terminal.show)(data.describe())
    if out:
        terminal.emit(data.to_frame(), out)
