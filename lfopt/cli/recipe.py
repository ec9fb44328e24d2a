"""`lfopt recipe`."""

from typing import Any

import lfopt
from lfopt.cli import flags, terminal


@flags.with_flags(*flags.TASK, *flags.READER)
def recipe(files: flags.Files, **options: Any) -> None:
    """Print what `auto` is made of for a file, as a config to edit."""
    terminal.show(lfopt.recipe(files, **flags.given(options)).rstrip())
