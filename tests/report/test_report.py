import base64
import contextlib
import csv
import io
import re
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest
from playwright.sync_api import sync_playwright

import arena
from arena._api.store import scores_of
from arena._report import match_figures, style
from arena._report.gallery import Gallery
from arena._report.tournament_figures import standings_figure
from tests.support import FAULTY, cli, run

LABELS = ["<script>document.title='run'</script>", "=1+1", "[red]", "a_b%", "$x$", "_\\y|`&"]


@pytest.fixture(scope="module")
def db(tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "arena.db"
    forecasters = [
        {"use": f"foster_hart({k})", "label": label} for k, label in enumerate(LABELS, 2)
    ]
    keys = {"horizons": [30, 100, 300], "repetitions": 3, "adversaries": ["ramp", "greedy"]}
    run(path, name="<b>odd</b>", forecasters=[*forecasters, "hart"], **keys)
    run(path, name="one")
    broken = {
        "forecasters": ["hart", "saboteur(raise)"],
        "adversaries": ["ramp", "saboteur(die, at=2)"],
    }
    with contextlib.chdir(path.parent):  # where the saboteurs leave their marks
        run(path, name="broken", plugins=[FAULTY], **broken)
    run(
        path,
        name="signs",
        boards=[[8, 8], [30, 30], [2000, 2000]],
        pointers=["sweep", "tree"],
        labelers="recursive",
    )
    return path


def texts_in(svg):
    return {"".join(node.itertext()) for node in ElementTree.fromstring(svg).findall(".//{*}text")}


@pytest.fixture(scope="module")
def browser():
    found = next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if found is None:
        pytest.skip("Chromium is not on the PATH")
    quiet = ["--disable-background-networking", "--disable-component-update"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found, args=quiet)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        (
            "<b>odd</b>",
            [*LABELS, "Blind division", "Informed division", "Value as a zero-sum game"],
        ),
        ("one", ["Not enough data", "hart"]),
        ("broken", ["Failed matches: 3", "a bug in the plugin", "exited with status 7"]),
        ("signs", ["recursive", "cells, with rounds = cells"]),
    ],
)
def test_the_report_in_a_browser(db, browser, name, expected):
    """Offline, at desktop and phone widths: pictures load, nothing overflows, text stays text."""
    cli("report", name, "--db", db, "-o", "r.html")
    for width in (1280, 375):
        page = browser.new_context(
            offline=True, viewport={"width": width, "height": 800}
        ).new_page()
        fetched = []
        page.on("request", lambda request, fetched=fetched: fetched.append(request.url))
        page.goto(Path("r.html").absolute().as_uri())
        page.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
        assert [url for url in fetched if not url.startswith(("data:", "file:"))] == []
        assert (
            page.title() == f"{name}: calibration arena" and page.locator("script, b").count() == 0
        )
        widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
        assert len(widths) >= 4 and min(widths) > 300
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        shown = page.inner_text("body")
        assert [text for text in expected if text not in shown] == []


def test_labels_stay_text_in_every_figure_of_the_report(db):
    """The growth figure also shows its reference slopes."""
    cli("report", "<b>odd</b>", "--db", db)
    images = re.findall(r'alt="([^"]*)" src="[^,]*,([^"]*)"', Path("report.html").read_text())
    for subject in (
        "The standings",
        "A heat map",
        "Growth of each forecaster",
        "Reliability",
        "Error over",
    ):
        texts = texts_in(base64.b64decode(next(data for alt, data in images if subject in alt)))
        assert all(any(text.startswith(label) for text in texts) for label in LABELS[1:])
        assert "Growth" not in subject or {"slope 1/2", "slope 0.54389", "slope 2/3"} <= texts


def test_labels_stay_text_in_every_table_format(db):
    """The terminal, CSV, Markdown and LaTeX."""

    def standings(format):
        return cli("standings", "<b>odd</b>", "--db", db, "--size", 300, "--format", format).stdout

    assert all(label in standings("table") for label in LABELS)
    entrants = {row["entrant"] for row in csv.DictReader(io.StringIO(standings("csv")))}
    assert entrants >= {"'=1+1", *LABELS} - {"=1+1"} and "=1+1" not in entrants
    markdown, latex = standings("markdown"), standings("latex")
    assert all(text in markdown for text in (r"\<script\>", r"\[red\]", r"\$x\$", r"\_\\y\|\`\&"))
    assert all(text in latex for text in (r"\textless{}script", "{[}red{]}", r"a\_b\%", r"\$x\$"))


def test_control_characters_cannot_drive_the_terminal():
    """They are spelt out."""
    run(forecasters=[{"use": "hart", "label": "a\x1b[2J\nb"}])
    for command in (["standings"], ["matches"], ["show", 1], ["sql", "SELECT * FROM entrants"]):
        assert r"a\x1b[2J\nb" in cli(*command).stdout


@pytest.mark.parametrize(
    ("words", "suffix", "start"),
    [
        (["standings", "<b>odd</b>", "--role", "adversary", "--size", 100], "pdf", b"%PDF"),
        (
            ["matrix", "<b>odd</b>", "--division", "informed", "--metric", "brier"],
            "png",
            b"\x89PNG",
        ),
        (["growth", "<b>odd</b>", "--against", "ramp"], "svg", b"<?xml"),
        (["reliability", "--match", 1], "pdf", b"%PDF"),
        (["error", "broken"], "png", b"\x89PNG"),
        (["signs", "signs", "--size", 30], "svg", b"<?xml"),
    ],
)
def test_each_figure_can_be_written(db, words, suffix, start):
    """In the format that the suffix names."""
    cli("plot", *words, "--db", db, "-o", f"f.{suffix}")
    assert Path(f"f.{suffix}").read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["groth"], "Did you mean 'growth'"),
        (["growth", "-o", "f.gif"], "no figure format 'gif'"),
        (["growth", "--match", 1], "not --match"),
        (["signs", "one"], "needs the sign game"),
        (["matrix", "one", "--size", 7], "no size 7"),
        (["matrix", "won"], "Did you mean 'one'"),
    ],
)
def test_a_figure_that_cannot_be_drawn_is_explained(db, words, message):
    """And no file is written."""
    assert message in cli("plot", *words, "--db", db, status=2).stderr
    assert not list(Path().iterdir())


def test_an_entrant_keeps_its_colour(db):
    """Whatever its rank, from one figure to the next."""
    store = arena.Store(db)
    gallery = Gallery(store, scores_of(store, "<b>odd</b>", None))
    seen = []

    def note_colours():
        role = gallery.role(None)
        for size in (30, 300):
            (axes,) = standings_figure(gallery.scores, gallery.table("blind", str(size)), role).axes
            seen.append(
                {
                    tick.get_text(): line.get_color()
                    for tick, line in zip(axes.get_yticklabels(), axes.lines, strict=True)
                }
            )
        figure = gallery.growth("blind", role, None)
        keys = zip(figure.legends[0].get_texts(), figure.legends[0].get_lines(), strict=True)
        seen.append({text.get_text().rpartition(" (")[0]: line.get_color() for text, line in keys})
        return figure

    style.render(note_colours, "svg")
    assert seen[0] == seen[1] == seen[2] and len(set(seen[0].values())) == len(LABELS)
    assert list(seen[0]) != list(seen[1])


def test_the_picture_of_signs_shows_each_life():
    """A line from the round that placed a sign to the one that erased it."""
    match = arena.play("sweep", "greedy", cells=4, rounds=4)
    (axes,) = match_figures.signs_figure("", 4, match.transcript).axes
    lives = sorted(segment.ravel().tolist() for segment in axes.collections[0].get_segments())
    assert lives == [[1, 1, 2, 1], [2, 2, 3, 2], [3, 3, 5, 3], [4, 4, 5, 4]]
