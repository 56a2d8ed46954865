import gc
import itertools
import weakref

import attrs
import numpy as np
import pytest

import arena
from arena.exceptions import CompileError
from tests.support import FAULTY, cli, registry, resolve, run, same_rounds, write

RECORD = "record(file=r.csv, outcome=won, forecasts=[chance])"
BLIND = ["constant", "frequency", "foster_hart", "foster_vohra", f"recorded({RECORD}, grid=7)"]
BLIND += ["calibeat(foster_hart)", "calibeat(frequency, hedge=true)"]
BLIND += ["hedged(hart)", "hedged(spr)", "hedged(dai_fishelson)"]
INFORMED = ["hart", "truthful", "spr", "dai_fishelson"]
ANNOUNCING = ["ramp", "sidestepping(threshold=5)", "epochs", "uniform", "oblivious", "bernoulli"]
OTHERS = ["contrarian", "greedy", f"replay({RECORD})"]
# Each of these meets one opponent, since a strategy is compiled apart from its opponent.
SINGLE = [
    ("split_hedge", "wedge"),
    ("split_rounding", "edge"),
    ("foster_vohra(regret=neighbours)", "pusher"),
    ("blackwell", "path(order=shuffled)"),
    ("foster_1999", "switch"),
    ("forecast_hedge", "qiao_zheng"),
    ("hu_wu", "early_stopping(ramp)"),
    ("k29", "informed_early_stopping(greedy)"),
    ("one_step_ahead", "epochs"),
    ("platt(frequency)", "ramp"),
    ("step_hedge", "contrarian"),
    ("swap_regret", "greedy"),
    ("swap_regret(loss=kl)", "uniform"),
]
EVERY_PAIRING = [
    *itertools.product(BLIND, ANNOUNCING + OTHERS),
    *itertools.product(INFORMED, ANNOUNCING),
    *SINGLE,
]
COVERING = [
    *zip(BLIND, itertools.cycle(OTHERS + ANNOUNCING[::-1])),
    *zip(INFORMED, ANNOUNCING, strict=False),
    *SINGLE,
]


def agree(forecaster, adversary, horizon):
    python, compiled = (
        arena.play(forecaster, adversary, horizon=horizon, seed=3, engine=engine)
        for engine in ("python", "compiled")
    )
    assert (python.status, compiled.status, compiled.engine) == ("ok", "ok", "compiled")
    return same_rounds(python, compiled) and python.metrics == compiled.metrics


@pytest.mark.parametrize(
    ("forecaster", "adversary"),
    [
        pytest.param(*p, marks=[] if p in COVERING else [pytest.mark.exhaustive])
        for p in EVERY_PAIRING
    ],
)
def test_both_engines_give_the_same_transcript(forecaster, adversary):
    """Bit for bit, for the built-in pairings."""
    rng = np.random.default_rng(0)
    write(
        "r.csv",
        "chance,won\n" + "".join(f"{p},{int(rng.random() < p)}\n" for p in rng.random(4000)),
    )
    assert agree(forecaster, adversary, 4000)


def test_the_covering_pairings_hold_every_built_in():
    """So a new one cannot escape the comparison."""
    write("r.csv", "chance,won\n0.5,1\n")
    for side, role in enumerate(("forecaster", "adversary")):
        covered = {resolve(role, pairing[side]).name for pairing in COVERING}
        assert covered == {offer.name for offer in registry().offers if offer.kind == role}


def halved(value):
    return value / 2


@arena.compiled
@attrs.define
class Varied:
    """Uses each kind of field that docs/plugins.md promises, and replaces an array as it plays."""

    rng: np.random.Generator
    scale: float = 1
    recent: list[int] = attrs.field(init=False, factory=list)
    counts: dict[float, int] = attrs.field(init=False, factory=dict)
    weights: np.ndarray = attrs.field(init=False, factory=lambda: np.ones(3))
    points: np.ndarray = attrs.field(init=False, factory=lambda: np.array([0.0, 0.5, 1.0]))

    @property
    def total(self):
        return self.weights[0] + self.weights[1] + self.weights[2]

    def predict(self):
        return arena.Mix(self.points, self.weights / self.total)

    def observe(self, prediction, outcome):
        self.recent.append(outcome)
        self.counts[prediction] = self.counts.get(prediction, 0) + 1
        self.scale = halved(self.scale) + self.rng.random()
        self.weights = np.array([self.scale, self.counts[prediction] % 5, self.recent[-1] + 1.0])


def test_a_third_partys_class_compiles_and_crosses_blocks():
    """State carries over from one block of rounds to the next."""
    assert agree(Varied, "contrarian", 70_000)


def test_a_compiled_match_lets_go_of_its_arrays():
    """Borrowing them leaks nothing."""
    tables = []

    @arena.compiled
    class Holder:
        def __init__(self):
            self.table = np.full(3, 0.5)
            tables.append(weakref.ref(self.table))

        def predict(self):
            return self.table[1]

        def observe(self, prediction, outcome):
            pass

    for _ in range(2):
        assert arena.play(Holder, "contrarian", horizon=10, engine="compiled").status == "ok"
    gc.collect()
    assert tables[-1]() is None


@pytest.mark.parametrize(
    ("how", "message"), [(1, "IndexError"), (2, "got nan"), (3, "ZeroDivision")]
)
def test_the_checks_hold_in_compiled_code(how, message):
    """A bad index, a NaN or an exception is a forfeit in the right round."""
    written = f"compiled_saboteur({how})"
    match = arena.play(written, "ramp", horizon=9, engine="compiled", plugins=[FAULTY])
    assert (match.status, match.at_fault, match.failure_round) == ("forfeit", "forecaster", 5)
    assert message in match.message and match.rounds_played == 4


def test_a_compiled_adversary_cannot_write_into_the_mix():
    """The arrays that it is shown are read-only."""

    @arena.compiled
    class Tampering:
        def choose(self, mix):
            mix.points[0] = 1.0
            return 0.5

        def observe(self, prediction, outcome):
            pass

    with pytest.raises(CompileError, match="Tampering cannot be compiled"):
        arena.play(Varied, Tampering, horizon=9, engine="compiled")


UNCOMPILABLE = """
    import fractions
    import arena

    @arena.compiled(pays_from=100)
    class Exact:
        def predict(self):
            return float(fractions.Fraction(1, 2))
        def observe(self, prediction, outcome):
            pass

    @arena.hookimpl
    def arena_forecasters():
        return {"exact": Exact}
"""


def test_what_cannot_be_compiled_runs_in_python_with_one_line(tmp_path):
    """Under --engine compiled it is an error, and nothing is written."""
    match = ("match", "exact", "ramp", "--horizon", 200, "--plugin", write("p.py", UNCOMPILABLE))
    (line,) = cli(*match).stderr.splitlines()
    assert "Exact cannot be compiled" in line and "p.py, line 8" in line and "in Python" in line
    assert "Exact cannot be" in cli(*match, "--engine", "compiled", "--db", "a.db", status=2).stderr
    assert not (tmp_path / "a.db").exists()


def test_silent_truncation_and_unmarked_classes_are_refused():
    """An integer field that is given a fraction would play differently."""

    class Plain:
        def __init__(self):
            self.mean = 0

        def predict(self):
            return self.mean

        def observe(self, prediction, outcome):
            self.mean = (self.mean + outcome) / 2

    with pytest.raises(CompileError, match=r"lacks @arena\.compiled"):
        arena.play(Plain, "ramp", horizon=9, engine="compiled")
    with pytest.raises(CompileError, match="the field 'mean' holds int64"):
        arena.play(arena.compiled(Plain), "ramp", horizon=9, engine="compiled")


def test_auto_compiles_only_where_it_pays():
    """By the rounds that a pairing has to play, and never for a short match."""
    run(horizons=[2**21], forecasters=["hart", {"use": "truthful", "max_size": 2**20}])
    run(name="small", horizons=[1000], repetitions=600)
    engines = arena.Store().sql(
        "SELECT DISTINCT rounds, engine FROM matches JOIN results USING (match_id)"
    )
    assert [tuple(row.values()) for row in engines] == [(2**21, "compiled"), (1000, "python")]


LEVEL = 0.25


def level():
    return LEVEL


@arena.compiled(pays_from=1)
class ReadsAGlobal:
    def predict(self):
        return level()

    def observe(self, prediction, outcome):
        pass


def test_a_changed_global_is_never_played_with_its_old_value(monkeypatch, caplog):
    """Numba has frozen it, so auto goes back to Python and says why."""
    before = arena.play(ReadsAGlobal, "ramp", horizon=5)
    monkeypatch.setitem(globals(), "LEVEL", 0.5)
    after = arena.play(ReadsAGlobal, "ramp", horizon=5)
    assert (before.engine, before.predictions[0]) == ("compiled", 0.25)
    assert (after.engine, after.predictions[0]) == ("python", 0.5)
    assert "LEVEL has changed since level was compiled" in caplog.text
    monkeypatch.setattr(ReadsAGlobal, "predict", lambda self: 0.75)
    replaced = arena.play(ReadsAGlobal, "ramp", horizon=5)
    assert (replaced.engine, replaced.predictions[0]) == ("compiled", 0.75)
