"""The report, in a real browser, and users' text in every format."""

import csv
import os
import shutil
from xml.etree import ElementTree

import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

import lfopt

NAMES = ["<script>", "=1+1", "a_b%", "../x", '</script><img src="x" onerror="alert(1)">']


@pytest.fixture(scope="module")
def folder(tmp_path_factory, make_load):
    """A run with every kind of table, on two series."""
    members = [{"use": "ridge", "decay": {"each": [1, 100, 1000]}}]
    search = {"optimizer": "pso", "budget": 60}
    specs = [
        {"use": "ensemble", "members": members, "combiner": {"use": "optimized", **search}},
        {"use": "similar-day", "corrector": {"use": "fuzzy", **search}},
        {"use": "network-search", "sizes": [1, 2], "trainers": ["lm"]},
        {"use": "conformal", "base": "ridge"},
        "ar",
    ]
    frame = make_load(75).drop([40, 41])
    frame = frame.assign(**{"<b>x</b>": frame["load"], "=2+2": 2 * frame["load"]}).drop(
        columns="load"
    )
    config = {
        "data": {"load": ["<b>x</b>", "=2+2"]},
        "models": dict(zip(NAMES, specs, strict=True)),
    }
    out = tmp_path_factory.mktemp("parent") / "run"
    assert lfopt.compare(config, frame, out=out).failures.empty
    return out


def test_names_stay_text_in_the_files(folder):
    assert [path.name for path in folder.parent.iterdir()] == ["run"]
    for path in folder.rglob("*.csv"):
        cells = {cell for row in csv.reader(path.read_text().splitlines()) for cell in row}
        assert not any(cell.startswith("=") for cell in cells), path
    assert "'=1+1" in set(pd.read_csv(folder / "scores.csv")["model"])
    assert set(NAMES) < set(lfopt.open_run(folder).scores["model"])
    latex = (folder / "ranking.tex").read_text()
    assert r"a\_b\%" in latex
    assert r"\textless{}script\textgreater{}" in latex
    assert r"\<script\>" in (folder / "ranking.md").read_text()


def test_scores_by_part_add_up(folder):
    run = lfopt.open_run(folder)
    hours = run.scores_by("hour").groupby(["series", "model"])["mae"].mean()
    assert hours.to_numpy() == pytest.approx(
        run.scores.groupby(["series", "model"])["mae"].mean().to_numpy()
    )
    assert run.scores_by("lead")["mape"].equals(run.scores_by("hour")["mape"])


def test_the_page_in_a_browser(folder):
    chromium = shutil.which("chromium") or shutil.which("google-chrome")
    if not chromium and not os.environ.get("CI"):
        pytest.skip("Chromium is not installed")
    trouble, address = [], (folder / "report.html").as_uri()
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        page = playwright.chromium.launch(executable_path=chromium, args=quiet).new_page()
        page.on(
            "console",
            lambda message: trouble.append(message.text) if message.type == "error" else None,
        )
        page.on("pageerror", trouble.append)
        page.on("dialog", trouble.append)
        page.on(
            "request",
            lambda r: (
                None if r.url.startswith((address, "data:", "blob:")) else trouble.append(r.url)
            ),
        )
        page.set_viewport_size({"width": 390, "height": 800})
        page.goto(address)
        page.wait_for_selector("body[data-drawn]", timeout=120_000)

        assert "has the lowest MAPE" in page.inner_text(".verdict")
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        assert page.locator("main img, main b, main script").count() == 0
        titles = set(page.locator("h3").all_inner_texts())
        assert {
            "By hour",
            "By day type",
            "By lead",
            "Distribution",
            "Worst days",
            "Convergence",
        } < titles
        assert {
            "Combination weights",
            "Error against ensemble size",
            "Fuzzy sets",
            "Search rounds",
        } < titles
        assert "Failures" not in titles
        assert set(NAMES) < set(page.locator(".legendtext").all_text_contents())

        scores = page.locator(".panel").first
        ranked = scores.locator("td:nth-child(2)").all_inner_texts()
        assert set(NAMES) < set(ranked)
        scores.get_by_text("MAPE %").click()
        scores.get_by_text("MAPE %").click()
        assert scores.locator("td:nth-child(2)").all_inner_texts() == ranked[::-1]

        chart = page.locator(".panel", has_text="Forecast against actual")
        chart.locator("select").select_option("=2+2")
        with page.expect_download() as download:
            chart.get_by_text("SVG").click()
        assert ElementTree.parse(download.value.path()).getroot().tag.endswith("svg")
        with page.expect_download() as download:
            scores.get_by_text("LaTeX").click()
        assert download.value.path().read_text() == (folder / "ranking.tex").read_text()
    assert trouble == []
