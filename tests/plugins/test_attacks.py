import numpy as np
import pytest

import arena
from tests.support import same_rounds


@pytest.mark.parametrize(
    ("order", "stretches"),
    [
        ("rising", [0, 1, 2, 3, 4]),
        ("falling", [4, 3, 2, 1, 0]),
        ("inward", [0, 4, 1, 3, 2]),
        ("outward", [2, 1, 3, 0, 4]),
    ],
)
def test_path_plays_equal_stretches_along_its_line(order, stretches):
    """The line through 0, 1 and 0.5 has these heights at 0.1, 0.3, ... 0.9."""
    heights = np.array([0.2, 0.6, 1.0, 0.8, 0.6])
    match = arena.play("constant", f"path([0, 1, 0.5], 5, {order})", horizon=15)
    assert match.means == pytest.approx(heights[stretches].repeat(3))


def test_edge_stays_inside_its_interval_at_the_end_far_from_the_prediction():
    """Two visits among eight intervals go to the third and the seventh."""
    means = arena.play("hart(grid=8)", "edge(cuts=8, visits=2)", horizon=8).means
    assert (means * 8).astype(int).tolist() == [2] * 4 + [6] * 4
    assert (means * 8).round().tolist() == [2, 3, 2, 3, 7, 6, 7, 6]


def test_pusher_lies_between_its_inner_adversary_and_greedy():
    """With no lean it is the one, and with a huge lean the other."""
    play = lambda adversary: arena.play("constant(value=0.3)", adversary, horizon=50)  # noqa: E731
    assert play("pusher(ramp, lean=0)").means.tolist() == play("ramp").means.tolist()
    assert same_rounds(play("pusher(ramp, lean=1e9)"), play("greedy"))


def test_a_wrapper_hides_its_mean_if_an_adversary_inside_does():
    """Or an informed forecaster would be told the outcomes."""

    class Silent:
        announces_mean = False

        def choose(self):
            return 1.0

        def observe(self, prediction, outcome):
            pass

    with pytest.raises(arena.exceptions.InputError, match="announces none"):
        arena.play("hart", arena.Factory("switch", second=Silent), horizon=4)


def test_squeeze_keeps_the_known_counts_against_the_papers_labelers():
    """On 4,096 cells and rounds."""
    board = {"cells": 4096, "rounds": 4096}
    assert arena.play("squeeze(patience=64)", "recursive", **board).preserved == 1088
    assert arena.play("squeeze(patience=1)", "two_phase", **board).preserved == 1732


@pytest.mark.exhaustive
@pytest.mark.parametrize("adversary", ["path(order=shuffled)", "edge", "pusher(edge)", "switch"])
def test_both_engines_agree(adversary):
    """Against a forecaster that mixes."""
    assert same_rounds(
        *(
            arena.play("foster_hart", adversary, horizon=3000, engine=engine)
            for engine in ("python", "compiled")
        )
    )
