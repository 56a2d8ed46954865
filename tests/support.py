"""Helpers for all the tests."""

import json
import multiprocessing
import os
import subprocess
import sys
import tempfile
import textwrap
import time
from functools import cache
from pathlib import Path

import numpy as np

import arena
from arena._entrants import factory
from arena._entrants.resolver import Resolver
from arena._games.roles import ROLES
from arena._plugins.registry import Registry

ROOT = Path(__file__).parent.parent
FAULTY = ROOT / "tests" / "faulty.py"
VECTORS = json.loads((ROOT / "tests" / "plugins" / "vectors.json").read_text())
COMMAND = [sys.executable, "-P", "-m", "arena"]


@cache
def registry():
    return Registry(installed=())


def resolve(role, written):
    return Resolver(registry(), Path()).entrant(ROLES[role], written)


def build(role, written, seed=0, **sizes):
    return factory.build(resolve(role, written).factory, sizes, seed)


_forks = multiprocessing.get_context("forkserver")
_forks.set_forkserver_preload(
    ["arena._cli.main", "arena._api.run", "arena._api.score", "arena._report.page", "structlog"]
)


def _command(words, folder):
    from arena._cli.main import main

    for descriptor, name in ((1, "stdout"), (2, "stderr")):
        os.dup2(os.open(Path(folder, name), os.O_WRONLY | os.O_CREAT), descriptor)
    sys.argv[1:] = words
    main()


def _run_forked(words):
    """A process of its own that has its imports ready, which saves a second each time."""
    with tempfile.TemporaryDirectory() as folder:
        process = _forks.Process(target=_command, args=(words, folder))
        process.start()
        process.join(300)
        process.kill()
        printed = [Path(folder, name).read_text("utf-8") for name in ("stdout", "stderr")]
    return subprocess.CompletedProcess(words, process.exitcode, *printed)


def cli(*words, status=0, **options):
    """Run the real command, which must end with this status and without a traceback.

    With options for subprocess.run, it starts in a fresh interpreter.
    """
    words = [*map(str, words)]
    if options:
        done = subprocess.run(
            [*COMMAND, *words], capture_output=True, encoding="utf-8", timeout=300, **options
        )
    else:
        done = _run_forked(words)
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr, done.stderr
    return done


def cli_json(*words, **options):
    return json.loads(cli(*words, "--json", **options).stdout)


def write(name, text):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(textwrap.dedent(text), encoding="utf-8")
    return path


def _with_defaults(keys):
    if "boards" in keys:
        return keys
    return {"horizons": [50], "forecasters": ["hart"], "adversaries": ["ramp"]} | keys


def write_tournament(name="t.toml", **keys):
    keys = _with_defaults(keys)
    return write(name, "".join(f"{k} = {json.dumps(v, default=str)}\n" for k, v in keys.items()))


def run(db="arena.db", workers=1, engine="auto", scheduler=None, **keys):
    """Run a tournament, by default of one short match, and return its summary."""
    tournament = arena.Tournament(**_with_defaults(keys))
    return arena.run(tournament, db, workers=workers, engine=engine, scheduler=scheduler)


def contents(db):
    """Each current match's status and rounds, by what it is rather than by its id."""
    store, found = arena.Store(db), {}
    for row in store.matches():
        columns = store.transcript(row.match_id).columns()
        key = tuple(value for name, value in row.items() if name != "match_id")
        found[key] = [column.tolist() for name, column in columns.items() if name != "match_id"]
    return found


def same_rounds(one, other):
    names = ("means", "predictions", "outcomes")
    return all(np.array_equal(getattr(one, name), getattr(other, name)) for name in names)


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.05)
    return found


def drifting_means(seed, horizon):
    """Means that stay, jump and slide, with exact zeros and ones among them."""
    rng, means = np.random.default_rng(seed), []
    while len(means) < horizon:
        start, end = rng.choice([0.0, 1.0, 0.5, *rng.random(5)], 2)
        means += np.linspace(
            start, rng.choice([start, end]), rng.integers(1, horizon // 4 + 2)
        ).tolist()
    return means[:horizon]


def answers(forecaster, means):
    """What an informed forecaster predicts for these means."""
    predictions = []
    for mean in means:
        predictions.append(forecaster.predict(mean))
        forecaster.observe(predictions[-1], 0)
    return predictions
