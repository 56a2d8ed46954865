"""The docs' code runs. A block that follows `<!-- file: NAME -->` is saved under that name."""

import re
import shlex

import pytest

import arena
from arena import _limits
from arena._plugins import hooks
from arena_followups.solver import value_table
from tests.support import ROOT, cli, registry
from tests.test_installs import fresh_environment, repository, shell, wheel  # noqa: F401

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?:<!-- (file: \S+|not run) -->\n)?```(\w+)\n(.*?)^```$", re.S | re.M)


def script_of(page):
    """One shell script for the page, so that `cd` lasts. Its Python blocks each stand alone."""
    steps = []
    for mark, language, code in BLOCK.findall((ROOT / "docs" / page).read_text()):
        if mark.startswith("file"):
            name = mark.split()[1]
            steps.append(f"mkdir -p $(dirname {name}); printf %s {shlex.quote(code)} > {name}")
        elif not mark and language in ("sh", "python", "sql"):
            command = {"sh": "eval", "python": "python -c", "sql": "arena sql --json"}[language]
            has_rows = " | grep -c '{'" * (language == "sql")
            steps.append(f"{command} {shlex.quote(code)}{has_rows}")
    assert steps
    return "\n".join(steps)


@pytest.mark.parametrize(
    ("page", "shown"),
    [
        ("classes.md", "ben"),
        ("forecasts.md", "Not calibrated"),
        *(
            pytest.param(*case, marks=pytest.mark.exhaustive)
            for case in [
                ("tutorial.md", "passed  engines_agree"),
                ("plugins.md", "largest_error"),
                ("queries.md", "split_hedge"),
                ("records.md", "calibeat"),
                ("tournaments.md", "worst adversary"),
                ("solver.md", "game_value"),
                ("searching.md", "lower bound"),
                ("notebooks.md", "split_hedge"),
                ("databases.md", "replay: 2 ok"),
            ]
        ),
    ],
)
def test_a_page_works_word_for_word(page, shown, wheel):  # noqa: F811
    """In a fresh environment and an empty folder. Every SQL query gives rows."""
    assert shown in shell(
        "bash", "-eo", "pipefail", "-c", script_of(page), env=fresh_environment(wheel)
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    """To a file, and to a heading in it."""
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        headings = re.findall(r"^#+ (.*)", linked.read_text(), re.M) if anchor else [""]
        assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_table_of_perfect_play_is_the_solvers():
    """Up to 16 cells; the larger boards take too long."""
    page = (ROOT / "docs" / "solver.md").read_text()
    for cells, values in value_table(16, 40, reuse=True).items():
        fewest = [values.index(signs) + 1 for signs in sorted(set(values))]
        assert f"\n| {' | '.join(map(str, [cells, *fewest]))} | |" in page


def test_the_docs_name_the_whole_public_surface():
    """Each strategy, metric, hook, public name and command, and each limit's value."""
    text = "".join(page.read_text() for page in PAGES)
    commands = re.findall(r"^  (\w+)  ", cli("--help").stdout.partition("Commands:")[2], re.M)
    wanted = [f"`{offer.name}" for offer in registry().offers]
    wanted += [name for name in vars(hooks) if name.startswith("arena_")]
    wanted += [*arena.__all__, *(f"arena {command}" for command in commands)]
    assert len(commands) > 10 and [name for name in wanted if name not in text] == []
    for name, limit in vars(_limits).items():
        assert (
            not name.startswith("MAX")
            or f"{limit:,}" in text
            or f"2^{(limit - 1).bit_length()}" in text
        )
