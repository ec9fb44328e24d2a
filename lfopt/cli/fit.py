"""`lfopt fit`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import lfopt
from lfopt.cli import flags, terminal


@flags.with_flags(*flags.TASK, *flags.READER)
def fit(
    files: flags.Files,
    out: Annotated[Path, typer.Option(metavar="SAVED", help="The file to save the model in.")],
    jobs: flags.Jobs = None,
    **options: Any,
) -> None:
    """Train a model and save it, for `lfopt forecast --model`."""
    terminal.protect(flags.inputs_of(files, options), out)
    with terminal.progress_bar("Fitting") as progress:
        model = lfopt.fit(files, jobs=jobs, progress=progress, **flags.given(options))
    model.save(out)
    terminal.say(f"Wrote {out}")
    raise typer.Exit(1 if model.failures else 0)
