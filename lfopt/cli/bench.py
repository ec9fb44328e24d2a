"""`lfopt bench`."""

from typing import Annotated

import typer

import lfopt
from lfopt.cli import flags, terminal


def bench(
    optimizers: Annotated[list[str] | None, typer.Argument(help="By default all.")] = None,
    problem: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Only these, such as 'weights*'.")
    ] = None,
    budget: Annotated[int, typer.Option(metavar="N", help="Evaluations for each search.")] = 2000,
    repeats: Annotated[int, typer.Option(metavar="N", help="Paired seeds a problem.")] = 5,
    seed: Annotated[int, typer.Option(metavar="N", help="What those seeds derive from.")] = 0,
    out: flags.Folder = None,
    jobs: flags.Jobs = None,
    scheduler: flags.Scheduler = None,
) -> None:
    """Run optimizers side by side on load-forecasting problems, with random search."""
    with terminal.progress_bar("Searching") as progress:
        result = lfopt.bench(
            optimizers or None,
            problems=problem or None,
            budget=budget,
            repeats=repeats,
            seed=seed,
            out=out,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
    for failure in result.failures.drop_duplicates(["problem", "optimizer"]).to_dict("records"):
        terminal.say("{optimizer} failed on {problem}: {error}".format_map(failure), style="yellow")
    for table in (result.summary(), result.ranking()):
        terminal.show_table(table)
        terminal.show("")
    terminal.show("\n".join(result.verdict()))
    if out:
        terminal.show(f"\nReport: {out / 'report.html'}")
    raise typer.Exit(1 if len(result.failures) else 0)
