"""The project as a user gets it: built, and installed into a fresh environment."""

import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest

from tests.support import ROOT, write, write_tournament


def shell(*words, **options):
    done = subprocess.run([*map(str, words)], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """A git repository of the sources as they are now."""
    folder = tmp_path_factory.mktemp("source")
    for name in ("arena", "plugins", "tournaments"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, folder)
    author = (
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@localhost",
        "-c",
        "commit.gpgsign=false",
    )
    for words in (["init"], ["add", "."], [*author, "commit", "-m", "Sources"]):
        shell("git", *words, cwd=folder)
    return folder


@pytest.fixture(scope="module")
def wheel(repository, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    shell(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder, cwd=repository)
    return next(folder.glob("*.whl"))


def fresh_environment(*packages):
    """The variables that activate it. Only the libraries are shared with the one that tests."""
    folder = Path(".venv").absolute()
    shell(sys.executable, "-m", "venv", "--without-pip", folder)
    (site,) = folder.glob("lib/*/site-packages")
    for library in Path(sysconfig.get_path("purelib")).iterdir():
        if not re.search(r"arena|\.pth$|__pycache__", library.name):
            (site / library.name).symlink_to(library)
    for tool in ("pip", "pytest"):
        write(
            folder / "bin" / tool, f'#!/bin/sh\nexec "{folder}/bin/python" -P -m {tool} "$@"\n'
        ).chmod(0o755)
    variables = os.environ | {"PATH": f"{folder / 'bin'}{os.pathsep}{os.environ['PATH']}"}
    variables |= {"PIP_NO_INDEX": "1", "PIP_NO_BUILD_ISOLATION": "0"}  # 0 is how pip spells "on"
    variables.pop("PYTHONPATH", None)
    shell("pip", "install", *packages, env=variables)
    assert str(folder) in shell(
        "python", "-c", "import arena; print(arena.__file__)", env=variables
    )
    return variables


def test_the_wheel_holds_only_its_own_packages(wheel):
    """With type information and the shipped tournaments."""
    names = zipfile.ZipFile(wheel).namelist()
    packages = {name.split("/")[0] for name in names if ".dist-info" not in name}
    assert packages == {
        "arena",
        *(folder.name for folder in (ROOT / "plugins").glob("arena_*")),
    }
    assert {"arena/_shipped/quick.toml", *(f"{package}/py.typed" for package in packages)} <= set(
        names
    )


@pytest.mark.exhaustive
def test_quick_runs_in_an_empty_folder_when_installed_from_git(repository):
    """And the report finds its template."""
    variables = fresh_environment(f"git+{repository.as_uri()}")
    rows = json.loads(shell("arena", "run", "quick", "--json", env=variables))
    assert {row["entrant"] for row in rows} >= {
        "spr",
        "oblivious",
        "sidestepping",
        "hart",
        "foster_vohra",
    }
    assert {row["status"] for row in rows} == {"ok"}


@pytest.mark.exhaustive
def test_the_example_distribution(wheel, repository):
    """Its strategies, metric and hook are found; two of them also play inside built-ins."""
    variables = fresh_environment(wheel, repository / "plugins/example") | {
        "ARENA_EXAMPLE_LOG": "log"
    }
    forecasters, adversaries = (
        ["laplace", "spr(labeler=alternating)"],
        ["seasons", "sidestepping(outward)"],
    )
    shell(
        "arena",
        "run",
        write_tournament(horizons=[500], forecasters=forecasters, adversaries=adversaries),
        env=variables,
    )
    assert [json.loads(line)["status"] for line in Path("log").read_text().splitlines()] == [
        "ok"
    ] * 4
    rows = json.loads(
        shell("arena", "standings", "--metric", "largest_bucket_error", "--json", env=variables)
    )
    assert {row["entrant"] for row in rows if row["score"]} == {*forecasters, *adversaries}
    assert shell("arena", "check", "example", env=variables).count("passed  legal_moves") == 4
    assert "+++" in shell("arena", "board", "sweep", "constant", "--cells", 3, env=variables)
    assert "replay: 0 ok" in shell("arena", "verify", "--replay", env=variables)
    assert "replay: 4 ok" in shell(
        "arena", "verify", "--replay", "--plugin", "example", env=variables
    )


def test_a_new_package_installs_passes_its_tests_and_ranks(wheel):
    """For the sign game; the tutorial does the same for a forecaster."""
    variables = fresh_environment(wheel)
    steps = shell("arena", "new", "my-idea", "--role", "pointer", env=variables).partition("Next:")[
        2
    ]
    shown = shell("sh", "-ec", f"{steps}\npytest", env=variables)
    assert re.search(r"^\d +my_idea +\d", shown, re.M) and "3 passed" in shown
