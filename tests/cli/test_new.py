import shlex
from pathlib import Path

import pytest

from tests.support import cli, cli_json


@pytest.mark.parametrize("role", ["forecaster", "adversary", "pointer", "labeler"])
def test_a_loose_file_works_as_written(role):
    """Each command that `arena new` suggests succeeds."""
    steps = cli("new", "My-Idea", "--role", role, "--file").stdout.partition("Next:")[2]
    assert [path.name for path in Path().iterdir()] == ["my_idea.py"]
    check, match = (cli(*shlex.split(step)[1:]).stdout for step in steps.strip().splitlines())
    assert f"{role} my_idea" in check and "skipped" not in check and "warning" not in check
    assert "my_idea" in match


@pytest.mark.parametrize("name", ["../up", "3d", "hart", "paper", "taken"])
def test_a_bad_name_writes_nothing(name):
    """Nor is anything overwritten."""
    Path("taken").mkdir()
    assert name in cli("new", name, status=2).stderr
    assert [path.name for path in Path().rglob("*")] == ["taken"]


def test_list_gives_role_division_parameters_and_source():
    """And the shipped tournaments."""
    rows = {(row["role"], row["name"]): row for row in cli_json("list")}
    spr = rows["forecaster", "spr"]
    assert (spr["division"], spr["parameters"], spr["source"]) == (
        "informed",
        "labeler=recursive, h=none",
        "paper",
    )
    assert rows["tournament", "quick"]["summary"] in " ".join(cli("list").stdout.split())
