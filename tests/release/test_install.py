"""The built wheel, outside the checkout, beside freshly scaffolded plugins."""

import json
import os
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import pandas as pd

from lfopt.registry.hooks import KINDS

ROOT = Path(__file__).parents[2]
CONFIG = """
data.sample = "gefcom2012"
task = { resolution = "day", aggregate = "max" }
test = { start = 2005-01-01, end = 2005-01-20 }
models.forecaster = "my-forecaster"
models.corrector = { use = "corrected", base = "ar", corrector = { each = "*" } }
models.trainer = { use = "network", hidden = 2, trainer = "my-trainer", epochs = 50 }
models.combiner = { use = "ensemble", members = ["ar", "ridge"], combiner = { each = "*" } }
[models.optimizer]
use = "ensemble"
members = ["ar", "ridge"]
combiner = { use = "optimized", budget = 200, optimizer = { each = "*" } }
"""


def test_a_new_plugin_of_each_kind_works_beside_the_wheel(tmp_path):
    place = tmp_path / "dépôt d'été"
    venv.create(place / "env")
    python = place / "env" / "bin" / "python"
    (site,) = (place / "env").glob("lib/*/site-packages")
    # The dependencies are borrowed from this environment; lfopt itself comes from the wheel.
    (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))

    def run(*command, cwd=place):
        environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def install(*targets):
        flags = ["--no-deps", "--no-build-isolation", "--no-index", "--ignore-installed"]
        run(python, "-m", "pip", "install", *flags, *targets)

    run(
        sys.executable, "-m", "build", "--no-isolation", "--outdir", place, ROOT
    )  # by way of an sdist
    (wheel,) = place.glob("*.whl")
    assert {"lfopt/py.typed", "lfopt_pso/py.typed"} < set(zipfile.ZipFile(wheel).namelist())
    install(wheel)
    assert run(python, "-c", "import lfopt; print(lfopt.__file__)").startswith(str(site))

    lfopt = place / "env" / "bin" / "lfopt"
    folders = [
        place / run(lfopt, "new-plugin", f"my-{kind}", "--kind", kind).strip() for kind in KINDS
    ]
    install(*folders, ROOT / "examples" / "grey-wolf")
    listed = {(p["kind"], p["name"]) for p in json.loads(run(lfopt, "plugins", "--json"))}
    assert {(kind, f"my-{kind}") for kind in KINDS} | {("optimizer", "grey-wolf")} < listed
    tests = [*folders, ROOT / "examples" / "grey-wolf"]
    assert "12 passed" in run(
        python, "-m", "pytest", "-p", "no:cacheprovider", "--rootdir", place, *tests
    )
    assert "FAILED" not in run(lfopt, "check-plugin", "my-optimizer")
    quick = ["--problem", "network-monthly", "--budget", "200", "--jobs", "1"]
    assert "my-optimizer" in run(lfopt, "bench", "my-optimizer", *quick)

    (place / "c.toml").write_text(CONFIG)
    run(lfopt, "compare", "c.toml", "--jobs", "1")
    models = set(pd.read_csv(place / "c-run" / "scores.csv")["model"])
    assert {f"{kind}[my-{kind}]" for kind in ("optimizer", "combiner", "corrector")} < models
    assert {"forecaster", "trainer", "optimizer[grey-wolf]"} < models
