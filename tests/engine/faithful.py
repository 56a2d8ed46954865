"""Playing a few lines of code in both engines."""

import importlib.util
import itertools
import random
import sys
import textwrap
import warnings

import numpy as np

from arena._engine.compiled import compiled_engine
from arena._engine.mirror import Mirror
from arena._games.calibration import Information, python_engine
from arena._games.tape import Tape
from arena.exceptions import CompileError
from arena_baselines.adversaries import Bernoulli
from tests.support import write

HEAD = """\
import math, random
import numpy as np
import arena

@arena.compiled
class Probe:
    counts: dict[int, int]
    items: list[int]
    reals: list[float]

    def __init__(self, case, k, x):
        self.case, self.k, self.x, self.total = case, k, x, 0
        self.seen = np.zeros(1)
        self.rng = np.random.default_rng(5)
        self.floats = np.random.default_rng(1).random(200)
        self.ties = np.arange(200.0) % 3
        self.zeros, self.flags = np.zeros(2), np.ones(2, bool)
        self.bytes, self.singles = np.array([120, 100], np.int8), np.full(2, 0.1, np.float32)
        self.counts, self.items, self.reals = {0: 1}, [3, 1, 2], [0.1] * 10

    def observe(self, prediction, outcome):
        pass

    def predict(self):
        self.seen[0] = self.value(self.case, self.k, self.x)
        return 0.5

    def value(self, case, k, x):
"""
FIRST_LINE = HEAD.count("\n") + 1
_numbers = itertools.count()


def probe_of(body):
    """A forecaster's class whose method `value` has this body."""
    name = f"probe_{next(_numbers)}"
    path = write(f"{name}.py", HEAD + textwrap.indent(body, 8 * " ") + "\n")
    spec = importlib.util.spec_from_file_location(name, path.resolve())
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module.Probe


def value_in(engine, probe):
    """The float's exact bits, or the error that ended the round."""
    players = probe, Bernoulli(np.random.default_rng(0)), Information(False, False), Tape()
    np.random.seed(0)
    random.seed(0)
    try:
        with warnings.catch_warnings(action="ignore"):
            is_python = engine == "python"
            play = python_engine(*players) if is_python else compiled_engine(*players, Mirror())
            play(np.zeros(1), np.zeros(1))
    except Exception as error:
        return error
    return float(probe.seen[0] + 0.0).hex()


def both(cls, case=0, k=3, x=2.675):
    """What compiled code gives, having checked that it is Python's value or a refusal."""
    python, compiled = (value_in(engine, cls(case, k, x)) for engine in ("python", "compiled"))
    if not isinstance(compiled, CompileError):
        is_same_error = isinstance(python, Exception) and type(compiled) is type(python)
        assert compiled == python or is_same_error, (case, k, x, python, compiled)
    return compiled
