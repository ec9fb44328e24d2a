"""The errors that lfopt raises on purpose. Each message names a cause and a remedy."""

import difflib
from collections.abc import Iterable


class LfoptError(ValueError):
    """Something that the user or a plugin's author can mend."""


class ConfigError(LfoptError):
    """A mistake in a config file, a flag or a component's options."""

    def __init__(self, problem: str, key: str = "") -> None:
        super().__init__(problem, key)
        self.problem = problem
        self.key = key

    def __str__(self) -> str:
        return f"{self.key}: {self.problem}" if self.key else self.problem

    def under(self, parent: str) -> "ConfigError":
        """The same mistake, seen from the table that holds it."""
        joint = "." if parent and self.key and not self.key.startswith("[") else ""
        return ConfigError(self.problem, f"{parent}{joint}{self.key}")


class DataError(LfoptError):
    """Data that cannot be read, or that lacks what a method needs."""


class ModelError(LfoptError):
    """A component that failed or broke its contract."""


def suggest(given: object, choices: Iterable[object]) -> str:
    """The end of an error message: the nearest valid choice, then the choices."""
    names = [str(choice) for choice in choices]
    if not names:
        return "There is nothing to choose from."
    folded = {name.casefold(): name for name in names}
    nearest = difflib.get_close_matches(str(given).casefold(), folded, n=1, cutoff=0.5)
    hint = f"Did you mean {folded[nearest[0]]!r}? " if nearest else ""
    return f"{hint}Choices: {listing(names, most=30)}."


def listing(items: Iterable[object], most: int = 5) -> str:
    """The first few items, and a count of the rest."""
    names = [str(item) for item in items]
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def explain(error: BaseException) -> str:
    """One line for any exception; ours need no type name."""
    return str(error) if isinstance(error, LfoptError) else f"{type(error).__name__}: {error}"
