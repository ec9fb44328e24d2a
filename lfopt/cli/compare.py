"""`lfopt compare`."""

from pathlib import Path
from typing import Annotated

import typer

import lfopt
from lfopt.cli import flags, terminal


def compare(
    config: Annotated[Path, typer.Argument(help="A TOML file.")],
    out: flags.Folder = None,
    jobs: flags.Jobs = None,
    scheduler: flags.Scheduler = None,
) -> None:
    """Backtest every model of a config. Run again, it resumes.

    The results go to NAME-run, after the config's name, unless --out says otherwise.
    """
    from lfopt.report.summary import ranking_table, remarks, verdict

    out = out or Path(f"{config.stem}-run")
    with terminal.progress_bar("Comparing") as progress:
        run = lfopt.compare(config, out=out, jobs=jobs, scheduler=scheduler, progress=progress)
    for remark in remarks(run):
        terminal.say(remark, style="yellow")
    terminal.show_table(ranking_table(run, brief=True))
    terminal.show("\n" + "\n".join(verdict(run)))
    terminal.show(f"\nReport: {out / 'report.html'}")
    raise typer.Exit(1 if len(run.failures) else 0)
