"""What every kind promises: to repeat, to leave the process as it was, and to be saved."""

import contextlib
import io
import logging
import random
import tempfile
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np

from lfopt.arrays import Array
from lfopt.registry.component import Component, parts_of, register
from lfopt.registry.discovery import installed
from lfopt.storage import archive

Kind = TypeVar("Kind", bound=Component)


class Breach(Exception):
    """A broken promise. The message says how to mend it."""


def require(kept: Any, advice: str) -> None:
    """Raise a breach unless a promise is kept."""
    if not kept:
        raise Breach(advice)


def same(first: Array, second: Array) -> bool:
    """Whether two results are equal, but for the order of a sum."""
    return np.shape(first) == np.shape(second) and np.allclose(first, second, 1e-9, 1e-12, True)


class Contract(ABC, Generic[Kind]):
    """The checks of one kind: each method whose name begins with `check_`."""

    def __init__(self, component: Kind) -> None:
        self._component = component

    def checks(self) -> dict[str, Callable[[], None]]:
        """By name. Global state comes first, since a first use may be the only one to change it."""
        names = [
            name for cls in type(self).__mro__ for name in vars(cls) if name.startswith("check_")
        ]
        names.sort(key=lambda name: name != "check_global_state")
        return {
            name.removeprefix("check_").replace("_", " "): getattr(self, name) for name in names
        }

    def fresh(self) -> Kind:
        """A copy that has learned nothing."""
        return type(self._component).build(self._component)

    def fitted(self) -> Kind:
        """A copy that has learned from the usual case, with seed 0."""
        return self.fresh()

    @abstractmethod
    def result(self, fitted: Kind) -> Array:
        """All that it gives for the usual case."""

    def check_global_state(self) -> None:
        """Random state is watched in a second use: a library may draw from it when imported."""
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            for state in (_process_state, _random_state):
                before = state()
                self.result(self.fitted())
                for advice, after in state().items():
                    require(after == before[advice], advice)
                np.random.rand(), random.random()  # noqa: NPY002  (so that seeding anew shows too)

    def check_repeatability(self) -> None:
        require(
            same(self.result(self.fitted()), self.result(self.fitted())),
            "The same seed gave different results. Draw every random number from `rng`, and keep "
            "nothing in the class or module between runs.",
        )

    def check_saving(self) -> None:
        fitted = self.fitted()
        with _named(fitted):
            content = io.BytesIO(archive.pack(fitted, holds="model"))
            opened = archive.load(content, type(fitted), holds="model")
        require(
            same(self.result(opened), self.result(fitted)),
            "After saving and opening, it gave different results. Keep all that it learns in "
            "fields marked `lfopt.learned()`.",
        )


def _random_state() -> dict[str, object]:
    """Each global generator's state, under what to say if it has changed."""
    numpy_state: Any = np.random.get_state(legacy=True)  # noqa: NPY002
    return {
        "It used numpy's global random state. Call rng.normal, not np.random.normal, and never "
        "np.random.seed.": (numpy_state[1].tobytes(), *numpy_state[2:]),
        "It used the `random` module. Draw from `rng`, or from a random.Random that is seeded "
        "from it.": random.getstate(),
    }


def _process_state() -> dict[str, object]:
    root = logging.getLogger()
    return {
        "It configured logging. Leave that to the program, and tell users things with "
        "lfopt.note.": (root.level, list(root.handlers)),
        "It changed numpy's error handling. Use `with np.errstate(...)`.": np.geterr(),
        "It wrote to the working folder or left it. Keep results in memory.": (
            Path.cwd(),
            sorted(Path().iterdir()),
        ),
    }


@contextlib.contextmanager
def _named(component: Component) -> Iterator[None]:
    """Lend names to classes that are not installed, since a saved model refers to them by name."""
    registry = installed()
    before = dict(registry.entries)
    for cls in {type(part) for part in parts_of(component)}:
        if registry.entry_of(cls) is None:
            register(f"{cls.__qualname__} under check", cls)
    try:
        yield
    finally:
        registry.entries = before
