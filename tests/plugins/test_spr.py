from collections import defaultdict

import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import arena
from arena_followups.two_phase import TwoPhase
from arena_paper import games as columns
from arena_paper.recursive import Recursive
from arena_paper.reduced import ReducedGame
from arena_paper.spr import Spr
from tests.support import answers, build, drifting_means

LABELERS = st.sampled_from(["recursive", "two_phase", "greedy", "random", "constant(sign=-1)"])
SEEDS = st.integers(0, 10**6)


def as_written(means, tau, h):
    """Algorithm 1 with its loops as the paper has them, and nothing cached."""
    plus, minus, boards, labelers = defaultdict(float), defaultdict(float), {}, {}
    tiers = [(i, j) for i in range(1, tau + 1) for j in range(i + 1, i + h + 1)]

    def bias(game, cell):
        return plus[game, cell] if plus[game, cell] >= minus[game, cell] else -minus[game, cell]

    def choose(mean):
        places = []
        for i, j in tiers:
            interval = min(int(mean * 2 ** (i + 1)), 2 ** (i + 1) - 1)
            places.append(((i, j, interval % 2), interval // 2 + 1))
        for game, cell in places:
            held = boards.get(game, {})
            big = [c for c in held if (c - cell) * bias(game, c) > 0 and abs(bias(game, c)) > 1]
            if big:
                return game, min(big, key=lambda other: abs(other - cell))
        return next((g, c) for g, c in places if abs(bias(g, c)) < 2 ** (g[1] - g[0]))

    for mean in means:
        game, cell = choose(mean)
        i, _, parity = game
        if cell not in boards.setdefault(game, {}):
            labelers.setdefault(game, ReducedGame(lambda i=i: Recursive(2**i), 2**i, 10**6))
            boards[game] = {c: s for c, s in boards[game].items() if s * (c - cell) < 0}
            boards[game][cell] = labelers[game].play(cell)
        sign, interval = boards[game][cell], 2 * (cell - 1) + parity
        prediction = min(1, max(0, (interval - 1 if sign > 0 else interval + 2) / 2 ** (i + 1)))
        (plus if sign > 0 else minus)[game, cell] += sign * (mean - prediction)
        yield prediction


@given(SEEDS, st.integers(1, 5))
def test_it_is_algorithm_1(seed, h):
    """The flat arrays and their summaries change no prediction."""
    means = drifting_means(seed, 1024)
    spr = build("forecaster", f"spr(h={h})", horizon=1024)
    assert answers(spr, means) == list(as_written(means, 10, h))


@given(SEEDS, st.integers(1, 4), LABELERS)
def test_the_lemma_on_signs_and_bias(seed, h, labeler):
    """After every round the counters are bounded as the lemma says, and bound the true bias."""
    spr = build("forecaster", f"spr(h={h}, labeler={labeler})", seed, horizon=400)
    games, true_bias, used = spr.games, defaultdict(float), set()
    for mean in drifting_means(seed, 400):
        prediction = spr.predict(mean)
        slot, before = games.proposed_slot, games.counters[games.proposed_slot].max()
        spr.observe(prediction, 0)
        used.add(slot)
        true_bias[prediction] += mean - prediction
        slots, counters = games.slots[list(used)], games.counters[list(used)]
        sign, cap = slots[:, columns.SIGN], games.cap_of[slots[:, columns.GAME] // 2]
        assert (counters >= 0).all()
        assert (counters[:, columns.PLUS] <= np.where(sign > 0, cap + 1, 1)).all()
        assert (counters[:, columns.MINUS] <= np.where(sign < 0, cap + 1, 1)).all()
        level = games.level_of[games.slots[slot, columns.GAME] // 2]
        assert games.counters[slot].max() <= before + 2.0**-level + 1e-12
        assert sum(map(abs, true_bias.values())) <= counters.max(axis=1).sum() + len(used) + 1e-9


@given(SEEDS, st.integers(2, 5), LABELERS)
def test_reduced_transcripts_are_short(seed, h, labeler):
    """With j >= i + 2, a reduced transcript has at most t / (2^(j-1) - 2^i) moves."""
    spr = build("forecaster", f"spr(h={h}, labeler={labeler})", seed, horizon=2048)
    games, checked = spr.games, 0
    for now, mean in enumerate(drifting_means(seed, 2048), start=1):
        spr.observe(spr.predict(mean), 0)
        for number, game in games.labelers.games.items():
            i, cap = games.level_of[number // 2], games.cap_of[number // 2]
            if cap >= 4:
                checked += 1
                assert len(game.moves) <= now / (2**i * cap / 2 - 2**i)
    assert checked


@given(SEEDS, st.integers(2, 600), st.integers(1, 8), st.sampled_from([None, 0.0, 0.37, 1.0]))
def test_no_level_past_tau_minus_h_is_needed(seed, horizon, h, fixed):
    """Only the levels up to tau - h exist, and every round finds a cell among them."""
    tau = max(2, (horizon - 1).bit_length())
    spr = build("forecaster", f"spr(h={min(h, tau - 1)})", horizon=horizon)
    means = drifting_means(seed, horizon) if fixed is None else [fixed] * horizon
    assert len(answers(spr, means)) == horizon
    assert spr.games.level_of.max() == tau - min(h, tau - 1)


@given(SEEDS, st.sampled_from([Recursive, TwoPhase]))
def test_branching_gives_the_signs_that_replaying_does(seed, labeler):
    """Tentative questions included. A subclass does not inherit the right to branch."""
    replayed = type("Replayed", (labeler,), {})
    games = [ReducedGame(lambda cls=cls: cls(16), 16, 10**6) for cls in (labeler, replayed)]
    occupied = arena.SignGame(16, 10**6)
    for asked, cell in np.random.default_rng(seed).integers(1, 17, (200, 2)).tolist():
        assert games[0].sign_for(asked) == games[1].sign_for(asked)
        if not occupied.board[cell]:
            occupied.place(cell, sign := games[0].play(cell))
            assert games[1].play(cell) == sign


def test_a_cancelled_move_is_rewound():
    """The labeler never sees a move that the next one erases, and a restored sign is reused."""
    histories = []

    class Noting:
        def __init__(self):
            self.asked = []
            histories.append(self.asked)

        def label(self, board, cell):
            self.asked.append(cell)
            return 1 if cell < 6 else -1

    game = ReducedGame(Noting, 8, 100)
    for cell in (2, 5, 3):  # 3 erases the plus in 5, which was the last move
        game.play(cell)
    assert game.moves == [(2, 1), (3, 1)]
    assert histories[-1] == [2, 3]
    assert game.play(2) == 1  # it erases 3, which brings back the board with a plus in 2
    assert game.moves == [(2, 1)]


def test_it_ignores_what_a_labeler_asks_to_keep():
    """Every removable sign goes, so sparing them changes no prediction."""

    @attrs.define
    class Sparing:
        def label(self, board, cell):
            return arena.Move(-1, [c for c in range(1, board.cells + 1) if board[c]])

    means = drifting_means(3, 2000)
    sparing = build("forecaster", arena.Factory(Spr, labeler=Sparing), horizon=2000)
    plain = build("forecaster", "spr(labeler=constant(sign=-1))", horizon=2000)
    assert answers(sparing, means) == answers(plain, means)


def test_a_labeler_that_cannot_be_rewound_is_named():
    """A labeler with hidden state forfeits with advice, rather than giving a wrong transcript."""

    signs = iter([1, 1, -1])

    class Fickle:
        def label(self, board, cell):
            return next(signs)

    game = ReducedGame(Fickle, 8, 100)
    game.play(2)
    game.play(5)
    with pytest.raises(arena.exceptions.IllegalMoveError, match="Fickle answered differently"):
        game.play(3)


@pytest.mark.parametrize("inner", ["spr", "dai_fishelson"])
def test_either_labeler_works_in_either_forecaster(inner):
    """Both finish, and the labeler matters."""
    recursive, two_phase = (
        arena.play(f"{inner}(labeler={labeler})", "ramp", horizon=2**15)
        for labeler in ("recursive", "two_phase")
    )
    assert (recursive.status, two_phase.status) == ("ok", "ok")
    assert not np.array_equal(recursive.predictions, two_phase.predictions)
