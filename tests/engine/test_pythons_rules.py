"""Compiled code gives Python's result, or says by name and line why it cannot."""

import random

import attrs
import numpy as np
import pytest

import arena
from arena.exceptions import CompileError
from tests.engine.faithful import FIRST_LINE, both, probe_of
from tests.support import same_rounds

# With k = 3 and x = 2.675.
GIVEN_UP = {
    "2 ** -k": "negative exponent",
    "round(x, 2)": "round gives one result",
    "self.zeros[0] / self.zeros[1]": "/ divides by zero",
    "k % (k - 3)": "% divides by zero",
    "math.log(x - x)": "log is given",
    "math.sqrt(-x)": "sqrt is given",
    "math.exp(1000 * x)": "exp is given",
    "(-x) ** 0.5 == 1": "** is given",
    "k * 4611686018427387904 % 7": "overflows 64 bits in *",
    "k ** 50 % 7": "overflows int64 in **",
    "(k << 62) % 7": "overflows 64 bits in <<",
    "k >> (k - 4)": "shifts by",
    "int(x * 1e30) % 7": "overflows int64 in a conversion",
    "math.floor(x * math.inf)": "overflows int64 in floor",
    "9007199254740990 + k == 9007199254740992.0": "above 2^53",
    "self.bytes[0] + self.bytes[1] > 255": "overflows int8",
    "(self.bytes[1] + k) * k > 255": "overflows int8",
    "sum([4611686018427387904 + k, 4611686018427387904]) > 0": "overflows 64 bits in sum",
    "max([x, math.nan, 1.0])": "max is given a NaN",
}
EXACT = [
    "np.argsort(self.ties)[70]",
    "self.ties.argsort()[130]",
    "self.floats.sum()",
    "np.mean(self.floats)",
    "self.floats @ self.ties",
    "np.exp(self.floats)[k] + np.log(x)",
    "np.log(x - x)",
    "(self.floats ** 3)[k] + (self.floats / self.zeros[0])[0]",
    "x ** 7 + 2.0 ** -k + 2 ** k",
    "round(x, 1) + round(x) + round(2.5)",
    "min(math.nan, x) != min(x, math.nan)",
    "math.hypot(x, 0.1) + math.lgamma(x)",
    "self.rng.binomial(1000, 0.3) + self.rng.normal() + self.rng.random()",
    "np.random.random() + random.random()",
    "-k // 2 + -k % 2 + -x // 2 + -x % 2 + divmod(-k, 2)[0]",
    "int(self.bytes[0]) + int(self.bytes[1]) + float(self.singles[0]) * 3",
    "(self.bytes[1] + k > 5) + k",
    "sorted(self.items)[0] + max(self.items) + sum(self.items) + sum(self.floats)",
]
REFUSED = {
    "return self.flags[0] + self.flags[1]": "+ between two bools",
    "return ~self.flags[0]": "~ of a bool",
    "return self.singles[0] * 3.0": "* on a float32",
    "self.total += self.bytes[0]; return 0": "the field 'total' holds int64 and is given int8",
    "self.total = self.flags[0]; return 0": "the field 'total' holds int64 and is given bool",
    "self.counts[0] = x; return 0": "cannot safely cast float64 to int64",
    "return self.counts.get(x - 2, 0)": "cannot safely cast float64 to int64",
    "return [i for i in {8, k, 1}][0]": "the order of a set",
    "return isinstance(self.zeros[0], float)": "isinstance depends on types",
    "return self.flags[0] is True": "`is` compares values",
    "return sorted(self.items, key=lambda i: 0)[0]": "sorted with a key",
}
STATEMENTS = {
    "for i in range(k - 3): y = i\nreturn y": "read before it is assigned",
    "self.floats[1:] += self.floats[:-1]\nreturn self.floats[9]": "overlap",
    "self.bytes[0] = 100 * k\nreturn self.bytes[0]": "overflows int8",
    "for i in self.items:\n    if i == 3: self.items.append(0)\nreturn 0": "mutated",
    "try: return k / 0\nexcept Exception: return 1": "try and with",
}


def cases_of(expressions):
    lines = [f"if case == {n}: return float({text})" for n, text in enumerate(expressions)]
    return probe_of("\n".join([*lines, "return 0.0"]))


def test_compiled_code_gives_up_where_it_would_differ():
    """In the round where it happens, naming the operation and its line."""
    cls = cases_of(GIVEN_UP)
    for case, reason in enumerate(GIVEN_UP.values()):
        refusal = str(both(cls, case))
        assert reason in refusal and f".py, line {FIRST_LINE + case})" in refusal, refusal


def test_what_numba_does_its_own_way_gives_pythons_result():
    """Ties, the order of sums, powers, NaN and random draws, bit for bit."""
    cls = cases_of(EXACT)
    for case, text in enumerate(EXACT):
        assert isinstance(value := both(cls, case), str), (text, value)


def test_what_cannot_be_done_faithfully_is_refused_when_compiling():
    """By name and line."""
    for body, reason in REFUSED.items():
        refusal = str(both(probe_of(body)))
        assert reason in refusal and f".py, line {FIRST_LINE})" in refusal, (body, refusal)


def test_statements_that_differ_are_noticed():
    """Unbound variables, overlapping arrays, a list that grows while it is read, and try."""
    for body, reason in STATEMENTS.items():
        assert reason in str(both(probe_of(body))), body


def expression(rng, depth):
    if depth == 0:
        return rng.choice(["k", "x", "k", "x", "2", "-3", "0", "0.5", "1e300", "self.floats[7]"])
    one, other = (expression(rng, rng.randrange(depth)) for _ in range(2))
    forms = [f"({one} {symbol} {other})" for symbol in ("+", "-", "*", "/", "//", "%")]
    forms += [f"({one} ** {rng.choice(['2', '3', '-1', '0.5', '(k % 70)'])})", f"(-{one})"]
    forms += [f"{name}({one})" for name in ("abs", "int", "round", "math.floor", "np.exp")]
    forms += [f"math.{name}({one})" for name in ("log", "sqrt", "exp", "tanh", "sin")]
    forms += [f"{name}({one}, {other})" for name in ("min", "max", "np.maximum")]
    forms += [f"(int({one}) {symbol} k % 70)" for symbol in ("<<", ">>", "&")]
    forms += [f"int({one} < {other})", f"({one} if x > 1 else {other})", f"round({one} * x, 2)"]
    return rng.choice(forms)


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(s, marks=pytest.mark.exhaustive) for s in (1, 2))]
)
def test_generated_expressions_never_differ_silently(seed):
    """And most are computed, not refused."""
    rng = random.Random(seed)
    texts = [expression(rng, 3) for _ in range(40)]
    cls = cases_of(texts)
    ks = [0, 1, -1, 3, -7, 62, 2**31, 2**53 + 1, 2**62, -(2**63)]
    xs = [0.0, -0.0, 0.1, 2.675, -1.5, 1e-300, 1e300, float("inf"), float("nan")]
    inputs = [(rng.choice(ks), rng.choice(xs)) for _ in range(12)]
    inputs += [(rng.randint(1, 9), rng.uniform(0.1, 9)) for _ in range(12)]
    values = [both(cls, case, k, x) for case in range(len(texts)) for k, x in inputs]
    assert sum(isinstance(value, str) for value in values) > len(values) / 2


@arena.compiled(pays_from=1)
class LateFraction:
    """Ordinary Python, whose first negative exponent comes in the second block of rounds."""

    def __init__(self):
        self.rounds = 0

    def predict(self):
        return 2 ** -(self.rounds // 70_000)

    def observe(self, prediction, outcome):
        self.rounds += 1


def test_auto_starts_again_in_python_and_says_why(caplog):
    """The transcript is Python's, whole, and asking for the compiled engine is an error."""
    auto, python = (
        arena.play(LateFraction, "ramp", horizon=80_000, engine=e) for e in ("auto", "python")
    )
    assert (auto.status, auto.engine, auto.predictions[-1]) == ("ok", "python", 0.5)
    assert same_rounds(auto, python) and "negative exponent" in caplog.text
    with pytest.raises(CompileError, match=r"LateFraction .* \(test_pythons_rules.py, line"):
        arena.play(LateFraction, "ramp", horizon=80_000, engine="compiled")


@arena.compiled
@attrs.define
class Clipped:
    level: float = attrs.field(default=0.5, converter=lambda level: min(level, 1.0))

    def predict(self):
        return self.level

    def observe(self, prediction, outcome):
        self.level += 0.3


@arena.stays_python
class Reader:
    def __init__(self, history):
        self.history = history

    def mean(self) -> float:
        return float(np.mean(self.history))


@arena.compiled
class Sharing:
    history: list[int]

    def __init__(self):
        self.history = [0]
        self.reader = Reader(self.history)

    def predict(self):
        return self.reader.mean()

    def observe(self, prediction, outcome):
        self.history.append(outcome)


@pytest.mark.parametrize(
    ("cls", "reason"),
    [(Clipped, "would skip its attrs converter"), (Sharing, "'history' is shared with Reader")],
)
def test_what_python_would_see_and_compiled_code_hides_is_refused(cls, reason):
    """A converter that runs on assignment, and a list that a Python helper holds too."""
    with pytest.raises(CompileError, match=rf"{reason}.*line \d+"):
        arena.play(cls, "ramp", horizon=9, engine="compiled")
