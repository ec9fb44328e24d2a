"""`lfopt check-plugin`."""

from typing import Annotated

import typer

import lfopt
from lfopt.cli import terminal


def check_plugin(
    name: Annotated[str, typer.Argument(help="A component's name, as `lfopt plugins` shows it.")],
    kind: Annotated[str | None, typer.Option(help="If several kinds have that name.")] = None,
) -> None:
    """Check a component against the contract of its kind."""
    results = lfopt.testing.run_checks(name, kind)
    for row in results.to_dict("records"):
        title = f"{row['kind']} {row['name']}: {row['check']}"
        terminal.show(f"ok      {title}" if row["passed"] else f"FAILED  {title}. {row['advice']}")
    raise typer.Exit(0 if results["passed"].all() else 1)
