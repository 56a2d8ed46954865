from collections import defaultdict

import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import arena
from arena_paper import MINUS, PLUS
from arena_paper.cells import side_of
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
    """The shortcuts in the loops change no prediction."""
    means = drifting_means(seed, 1024)
    spr = build("forecaster", f"spr(h={h})", horizon=1024)
    assert answers(spr, means) == list(as_written(means, 10, h))


@given(SEEDS, st.integers(1, 4), LABELERS)
def test_the_lemma_on_signs_and_bias(seed, h, labeler):
    """After every round the counters are bounded as the lemma says, and bound the true bias."""
    spr = build("forecaster", f"spr(h={h}, labeler={labeler})", seed, horizon=400)
    cells, true_bias, used = spr.games.cells, defaultdict(float), set()
    for mean in drifting_means(seed, 400):
        prediction = spr.predict(mean)
        cell, before = spr.chosen, cells.counters[spr.chosen].max()
        spr.observe(prediction, 0)
        used.add(cell)
        true_bias[prediction] += mean - prediction
        counters, sign = cells.counters[list(used)], cells.sign[list(used)]
        cap = cells.threshold[list(used)]
        assert (counters >= 0).all()
        assert (counters[:, side_of(PLUS)] <= np.where(sign == PLUS, cap + 1, 1)).all()
        assert (counters[:, side_of(MINUS)] <= np.where(sign == MINUS, cap + 1, 1)).all()
        width = cells.right[cell] - cells.left[cell]
        assert cells.counters[cell].max() <= before + 2 * width + 1e-12
        assert sum(map(abs, true_bias.values())) <= counters.max(axis=1).sum() + len(used) + 1e-9


@given(SEEDS, st.integers(2, 5), LABELERS)
def test_reduced_transcripts_are_short(seed, h, labeler):
    """With j >= i + 2, a reduced transcript has at most t / (2^(j-1) - 2^i) moves."""
    spr = build("forecaster", f"spr(h={h}, labeler={labeler})", seed, horizon=2048)
    games, checked = spr.games, 0
    pairs = [(i, j) for i in games.levels() for j in games.thresholds(i)]
    tiers = {games.game(i, j, parity): (i, j) for i, j in pairs for parity in (0, 1)}
    for now, mean in enumerate(drifting_means(seed, 2048), start=1):
        spr.observe(spr.predict(mean), 0)
        for number, game in games.labelers.games.items():
            i, j = tiers[number]
            if j >= i + 2:
                checked += 1
                assert len(game.moves) <= now / (2 ** (j - 1) - 2**i)
    assert checked


@given(SEEDS, st.integers(2, 600), st.integers(1, 8), st.sampled_from([None, 0.0, 0.37, 1.0]))
def test_no_level_past_tau_minus_h_is_needed(seed, horizon, h, fixed):
    """Only the levels up to tau - h exist, and every round finds a cell among them."""
    tau = max(2, (horizon - 1).bit_length())
    spr = build("forecaster", f"spr(h={min(h, tau - 1)})", horizon=horizon)
    means = drifting_means(seed, horizon) if fixed is None else [fixed] * horizon
    assert len(answers(spr, means)) == horizon
    assert max(spr.games.levels()) == tau - min(h, tau - 1)


class Unbranched:
    """A labeler with its `branch` hidden."""

    def __init__(self, labeler):
        self.label = labeler.label


TUNED = ["recursive(lead=1.5, catch_up=0.2, first_guess=2, growth=0.5)", "two_phase(rho=0.3)"]


@given(SEEDS, LABELERS | st.sampled_from(TUNED))
def test_branching_gives_the_signs_that_replaying_does(seed, labeler):
    """Tentative questions included."""

    def branching():
        return build("labeler", labeler, seed, cells=16, rounds=10**6)

    builders = branching, lambda: Unbranched(branching())
    games = [ReducedGame(builder, 16, 10**6) for builder in builders]
    occupied = arena.SignGame(16, 10**6)
    for asked, cell in np.random.default_rng(seed).integers(1, 17, (200, 2)).tolist():
        assert games[0].sign_for(asked) == games[1].sign_for(asked)
        if not occupied.board[cell]:
            occupied.place(cell, sign := games[0].play(cell))
            assert games[1].play(cell) == sign


def test_a_subclass_does_not_inherit_the_right_to_branch():
    """A copy made by its parent's `branch` would lose what the subclass adds."""

    class Contrary(Recursive):
        def label(self, board, cell):
            assert board.is_legal(cell)
            return -super().label(board, cell)

    assert ReducedGame(lambda: Contrary(8), 8, 100).play(3) == -1


@pytest.mark.parametrize(("answer", "legal"), [(np.int8(-1), True), (0, False), (True, False)])
def test_the_answers_of_a_labeler_that_ignores_the_board_are_checked(answer, legal):
    """By the referee's rules."""

    class Blind:
        ignores_board = True

        def label(self, board, cell):
            return answer

        def branch(self, cell):
            return self

    game = ReducedGame(Blind, 8, 100)
    if legal:
        assert game.play(3) == -1
    else:
        with pytest.raises(arena.exceptions.IllegalMoveError, match="expected the sign"):
            game.play(3)


@given(SEEDS)
def test_a_reduced_transcript_is_a_legal_game(seed):
    """Its board holds every sign of the real one, and no move is cancelled by the next."""
    game = ReducedGame(lambda: build("labeler", "random", seed), 12, 10**6)
    real = arena.SignGame(12, 10**6)
    for cell in np.random.default_rng(seed).integers(1, 13, 100).tolist():
        if real.board[cell]:
            continue
        real.place(cell, game.play(cell))
        reduced, last = arena.SignGame(12, 10**6), None
        for pointed, sign in game.moves:
            assert last not in reduced.place(reduced.checked_cell(pointed), sign)
            last = pointed
        assert all(held in (0, kept) for held, kept in zip(real.board, reduced.board, strict=True))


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
