import dataclasses
import enum
import functools
from pathlib import Path
from typing import Literal

import pytest
from hypothesis import given
from hypothesis import strategies as st

import arena
from arena._entrants.syntax import parse
from arena.exceptions import InputError
from tests.support import build, resolve, write


@pytest.mark.parametrize(
    ("role", "written", "message"),
    [
        ("forecaster", "hrat", "no forecaster called 'hrat'. Did you mean 'hart'"),
        ("forecaster", "hart(gird=3)", "no parameter 'gird'. Did you mean 'grid'"),
        ("forecaster", "hart(grid=0.5)", "grid: expected a whole number"),
        ("forecaster", "hart(grid=true)", "grid: expected a whole number"),
        ("forecaster", "hart(3, grid=3)", "given twice"),
        ("forecaster", "hart(3, 4)", "too many arguments"),
        ("forecaster", "hart(horizon=3)", "supplied by the arena"),
        ("forecaster", "constant(value=nan)", "finite number"),
        ("forecaster", "ramp", "among the adversaries"),
        ("forecaster", "hedged", "inner: .* only horizon, rng, so this parameter is required"),
        ("forecaster", "spr(labeler=tree)", "labeler: 'tree' is among the pointers"),
        ("forecaster", "hart(grid=3", "cannot read"),
        ("forecaster", "__import__('os').system('true')", "cannot read"),
        ("forecaster", "calibeat(" * 40 + "constant" + ")" * 40, "nested at most 16"),
        ("forecaster", "", "cannot read"),
        ("forecaster", 7, "expected a strategy's name or class"),
        ("forecaster", dict, "lacks the method predict"),
        ("adversary", "oblivious(constants=papr)", "Did you mean 'paper'"),
        ("labeler", "constant(sign=0)", "not allowed"),
    ],
)
def test_a_bad_entrant_gets_a_clear_message(role, written, message):
    """It names the cause, and the nearest valid choice."""
    with pytest.raises(InputError, match=message):
        resolve(role, written)


@pytest.mark.parametrize(
    ("written", "spelt"),
    [
        (" Foster-Hart ( GRID = 1e2, ) ", "foster_hart(grid=100)"),
        ("paper.spr(labeler=recursive, h=none)", "spr"),
        ("hedged(spr(h=3, labeler=two_phase))", "hedged(inner=spr(h=3, labeler=two_phase))"),
        ("constant(1)", "constant(value=1.0)"),
    ],
)
def test_spellings_of_one_entrant_agree(written, spelt):
    """And the canonical one resolves to itself."""
    assert resolve("forecaster", written).spelling() == spelt
    assert resolve("forecaster", spelt).seed_key == resolve("forecaster", written).seed_key


@given(st.text("ab(),=[]'\" 1.", max_size=14))
def test_parsing_fails_only_with_a_message(text):
    """Whatever is typed."""
    try:
        assert parse(text).name in text
    except InputError as error:
        assert str(error)


class Colour(enum.Enum):
    RED = 1


@dataclasses.dataclass
class Configurable:
    horizon: int
    table: Path | None = None
    mode: Literal["fast", "slow"] = "fast"
    weights: list[float] = dataclasses.field(default_factory=list)
    colour: Colour | None = None
    name: str = ""

    def predict(self):
        return 0.5

    def observe(self, prediction, outcome):
        pass


def test_parameters_are_converted_by_their_annotations(tmp_path):
    """For a dataclass as for attrs, given as a Factory or a partial."""
    write("t.txt", "")
    given = {"table": "t.txt", "mode": "SLOW", "weights": [1, 2], "colour": "red", "name": "7"}
    for written in (arena.Factory(Configurable, **given), functools.partial(Configurable, **given)):
        made = build("forecaster", written, horizon=9)
        assert made == Configurable(9, tmp_path / "t.txt", "slow", [1.0, 2.0], Colour.RED, "7")
    with pytest.raises(InputError, match="table: there is no file"):
        resolve("forecaster", arena.Factory(Configurable, table="missing.txt"))


def test_a_factory_builds_fresh_strategies_at_the_sizes_asked():
    """Each with a random stream of its own, the same in every run."""

    class Wrapper(Configurable):
        def __init__(self, pointer: arena.Factory[arena.Pointer]):
            self.made = [pointer(cells=8, rounds=40), pointer(cells=100, rounds=3)]

    def made():
        return build("forecaster", arena.Factory(Wrapper, pointer="tree"), horizon=5).made

    assert [(tree.cells, tree.rounds) for tree in made()] == [(8, 40), (100, 3)]
    draws = [tree.rng.random() for tree in made()]
    assert draws[0] != draws[1] and draws == [tree.rng.random() for tree in made()]


def test_context_is_reserved():
    """For whatever the arena may supply later."""

    class Early(Configurable):
        def __init__(self, context=None):
            pass

    with pytest.raises(InputError, match="'context' is reserved"):
        resolve("forecaster", Early)


def test_a_factory_builds_a_named_strategy_outside_a_match():
    """With names at any depth; a name of two roles is settled by the sizes."""
    assert isinstance(arena.Factory("foster_hart")(horizon=1000).predict(), float | arena.Mix)
    assert arena.Factory("hart", grid=4)(horizon=10).predict(0.3) == 0.25
    assert arena.Factory("hedged", inner="spr")(horizon=4096).predict() is not None
    assert hasattr(arena.Factory("constant")(cells=3, rounds=3), "label")


@pytest.mark.parametrize(
    ("name", "sizes", "message"),
    [
        ("foster_hart", {}, r"needs horizon.*factory\(horizon=1000\)"),
        ("hrat", {"horizon": 5}, "Did you mean 'hart'"),
        ("hart(grid=4)", {"horizon": 5}, "no plain name"),
        ("constant", {}, "both a forecaster and a labeler"),
    ],
)
def test_a_factory_outside_a_match_says_what_it_lacks(name, sizes, message):
    """In place of a TypeError from deep inside."""
    with pytest.raises(InputError, match=message):
        arena.Factory(name)(**sizes)
