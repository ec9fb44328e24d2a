"""A new plugin package, ready to install."""

import keyword
import re
from importlib.resources import files
from pathlib import Path
from string import Template

from lfopt.errors import ConfigError, suggest
from lfopt.registry.discovery import installed
from lfopt.registry.hooks import KINDS
from lfopt.storage import atomic

_TRIALS = {
    "optimizer": """\
use = "ensemble"
members = [{ use = "network", hidden = { each = [2, 4, 8] } }]
combiner = { use = "optimized", optimizer = { each = ["$name", "pso"] } }""",
    "combiner": """\
use = "ensemble"
members = [{ use = "network", hidden = { each = [2, 4, 8] } }]
combiner = { each = ["$name", "mean"] }""",
    "trainer": 'use = "network"\ntrainer = { each = ["$name", "lm"] }',
    "corrector": 'use = "similar-day"\ncorrector = { each = ["$name", "bias"] }',
    "forecaster": 'use = { each = ["$name", "ridge"] }',
}


def write_plugin(name: str, kind: str, folder: Path | None) -> Path:
    """Write the package of a plugin of one kind into a new folder, and return that."""
    if kind not in KINDS:
        raise ConfigError(f"{kind!r} is no kind. {suggest(kind, KINDS)}", "kind")
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*([-_][A-Za-z0-9]+)*", name) or len(name) > 60:
        raise ConfigError(f"{name!r} cannot name a package. Use letters, digits and hyphens.")
    words = re.split("[-_]", name.lower())
    module, cls = "_".join(["lfopt", *words]), "".join(map(str.capitalize, words))
    entries = installed().entries
    if (kind, name) in entries or any(
        e.cls.__module__.split(".")[0] == module for e in entries.values()
    ):
        raise ConfigError(f"An installed plugin already has the name {name!r}. Choose another.")
    folder = folder or Path(module.replace("_", "-"))
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise ConfigError(f"{folder} exists. Choose a new or empty folder with --out.")
    values = {
        "name": name,
        "kind": kind,
        "Kind": kind.title(),
        "module": module,
        "package": module.replace("_", "-"),
        "cls": cls + kind.title() * keyword.iskeyword(cls),
        "trial": Template(_TRIALS[kind]).substitute(name=name),
    }
    layout = {
        f"{module}.py": (kind, "hook"),
        f"tests/test_{module}.py": ("test",),
        "pyproject.toml": ("pyproject",),
        "compare.toml": ("compare",),
        "README.md": ("readme",),
    }
    for path, parts in layout.items():
        texts = [
            (files(__name__) / "templates" / f"{part}.txt").read_text("utf-8") for part in parts
        ]
        atomic.write(folder / path, Template("\n\n".join(texts)).substitute(values))
    return folder
