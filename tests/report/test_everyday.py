"""The terminal at 80 columns, and a notebook."""

import os
import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import arena
from tests.support import FAULTY, cli, run, write, write_tournament


@pytest.fixture(scope="module")
def quick(tmp_path_factory):
    db = tmp_path_factory.mktemp("quick") / "arena.db"
    done = cli("run", "quick", cwd=db.parent, env=os.environ | {"COLUMNS": "80"})
    return db, done.stdout + done.stderr


def test_the_first_screen_is_one_screen(quick):
    """It says who won and by how much, and ends with a command."""
    lines = quick[1].splitlines()
    assert len(lines) <= 40 and max(map(len, lines)) <= 80
    assert re.search(r"split_hedge wins, \d+% below", quick[1]) and "arena attack" in quick[1]


@pytest.mark.parametrize(
    ("rival", "ending"),
    [("bernoulli(0.91)", " (too close to call)."), ("bernoulli(0.5)", "bernoulli(0.9).")],
)
def test_the_strongest_adversary_is_named_no_more_firmly_than_the_scores_allow(rival, ending):
    """With two divisions, a sentence stands for the adversaries' table."""
    keys = {"forecasters": ["constant", "hart(grid=1)"], "horizons": [100], "repetitions": 4}
    file = write_tournament(adversaries=["bernoulli(0.9)", rival], **keys)
    printed = " ".join(cli("run", file).stdout.split())
    assert re.search(r"against everybody: (.*?\)\.)", printed)[1].endswith(ending)


@pytest.mark.parametrize("command", ["standings", "matrix", "exponents", "matches", "show 1"])
def test_other_tables_fit_too(quick, command):
    """In 80 columns."""
    assert max(map(len, cli(*command.split(), "--db", quick[0]).stdout.splitlines())) <= 80


def test_latex_has_booktabs_rules_and_the_report_no_path(quick):
    """A page that is passed on says nothing of its author's machine."""
    assert r"\toprule" in cli("standings", "--db", quick[0], "--format", "latex").stdout
    plugin = write("mine/plugin.py", FAULTY.read_text()).absolute()
    run(plugins=[plugin], forecasters=["saboteur(raise)", "hart"], repetitions=3)
    page = arena.Store().report("page.html").read_text()
    assert "a bug in the plugin" in page and str(Path.cwd()) not in page


def test_a_failed_entrant_is_never_the_winner_and_no_interval_is_negative():
    """Even where nobody else plays in its division."""
    keys = {"forecasters": ["saboteur(raise)"], "plugins": [FAULTY], "repetitions": 2}
    assert "Nobody wins" in cli("run", write_tournament(**keys), status=1).stdout
    run(name="tiny", horizons=[3], adversaries=["bernoulli"], repetitions=2)
    assert min(row.low for row in arena.Store().standings(metric="l2_calibration_error")) == 0


def test_a_record_shows_accuracy_beside_calibration():
    """A constant is calibrated, and the screen says that this is not accuracy."""
    write("r.csv", "p,y\n" + "0.9,1\n0.1,0\n" * 20)
    record = "record(file=r.csv, outcome=y, forecasts=[p])"
    keys = {"forecasters": ["constant", f"recorded({record})"], "horizons": [40]}
    screen = cli("run", write_tournament(adversaries=[f"replay({record})"], **keys)).stdout
    assert "Brier" in screen and "accura" in screen


CELLS = [
    "import arena, pandas, polars\n"
    "class Faulty:\n"
    "    def predict(self):\n"
    "        return 1 / 0  # the faulty line\n"
    "    def observe(self, prediction, outcome): pass",
    "keys = dict(horizons=[64, 128], adversaries=['ramp', 'bernoulli'], repetitions=2)\n"
    "sweep = {'use': 'hart', 'sweep': {'grid': [2, 4]}}\n"
    "summary = arena.run(arena.Tournament(forecasters=[sweep, Faulty], **keys), workers=1)",
    "store = arena.Store()\nstore.standings()",
    "store.matrix()",
    "match = arena.play('hart', 'ramp', horizon=64)\nmatch",
    "print(list(pandas.DataFrame(match.buckets)), polars.DataFrame(match.buckets).columns)",
    "print(store.match(store.matches(status='forfeit')[0].match_id).traceback)",
    "store.plot('sweep', parameter='grid', division='informed')",
    "arena.score([0.2, 0.8] * 30, [0, 1] * 30)",
]


def test_a_real_notebook():
    """Tables and figures show, frames are the right way up, and failures are told with source."""
    notebook = nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, CELLS)])
    NotebookClient(notebook, timeout=120, kernel_name="python3").execute()
    outputs = [cell.outputs for cell in notebook.cells]
    assert "fail" in "".join(output.get("text", "") for output in outputs[1])
    assert all("<table" in outputs[cell][-1].data["text/html"] for cell in (2, 3, 4, 8))
    assert outputs[5][0].text == "{0} {0}\n".format(["prediction", "rounds", "ones", "mean_sum"])
    assert "the faulty line" in outputs[6][0].text
    assert "image/png" in outputs[7][-1].data
