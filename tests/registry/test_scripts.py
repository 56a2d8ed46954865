import importlib
import subprocess
import sys

import pytest

import arena
from arena.exceptions import InputError
from tests.support import run, write

SCRIPT = """
    import attrs
    import arena

    STEP = %s

    @arena.compiled
    @attrs.define
    class Mine:
        grid: int = 4
        seen: int = attrs.field(init=False, default=0)

        def predict(self) -> float:
            return (self.seen * STEP %% self.grid) / self.grid

        def observe(self, prediction: float, outcome: int) -> None:
            self.seen += 1

    tournament = arena.Tournament(horizons=[9], forecasters=[Mine, "hart"], adversaries=["ramp"])
    summary = arena.run(tournament, workers=1, engine="%s")
    stored = arena.Store().matches(forecaster="Mine")[0].calibration_error
    assert stored == arena.play(Mine, "ramp", horizon=9).calibration_error
    print(summary.played)
"""


def printed(*words, **options):
    done = subprocess.run([sys.executable, "-B", *words], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def test_a_class_from_a_script_or_a_notebook():
    """It needs no main guard and no file, and a change to it or its globals replays its matches."""
    assert printed(write("script.py", SCRIPT % (1, "compiled"))) == "2"
    assert printed("-", input=write("script.py", SCRIPT % (1, "auto")).read_text()) == "0"
    assert printed(write("script.py", SCRIPT % (3, "auto"))) == "1"


def test_a_script_may_cache_and_import_late():
    """A module that only a cached property imports is still part of its source."""
    script = write(
        "script.py",
        """
        import functools
        import arena

        @functools.cache
        def halved(value, times):
            return halved(value / 2, times - 1) if times else value

        class Mine:
            @functools.cached_property
            def value(self):
                from settings import RATE
                return halved(RATE, 1)
            def predict(self):
                return self.value
            def observe(self, prediction, outcome):
                pass

        tournament = arena.Tournament(horizons=[8], forecasters=[Mine], adversaries="bernoulli(0)")
        print(arena.run(tournament, workers=1).standings()[0].score)
        """,
    )
    for rate, error in ((0.5, "2.0"), (1, "4.0")):
        write("settings.py", f"RATE = {rate}")
        assert printed(script) == error


class Rounding:
    def predict(self, mean):
        return round(mean * 4) / 4

    def observe(self, prediction, outcome):
        pass


def test_a_class_goes_inside_a_strategy_that_has_a_name():
    """The predictions are the class's own."""
    mine = arena.play(arena.Factory("hedged", inner=Rounding), "ramp", horizon=100)
    assert mine.labels[0].startswith("hedged(") and set(mine.predictions) <= {0, 0.25, 0.5, 0.75, 1}


SETTINGS = """
    RATE = 0.25
    CONFIG = {"rate": 0.25}
    calls = 0
    SEEN = [0]
    SORTED = [3, 1]
    list.sort(SORTED)
    ALIASED = {"a": 1}
    alias = ALIASED
    alias["b"] = 2
    TWICE = 1
    if True:
        TWICE = 2

    class Mine:
        rate = 0.25
        def predict(self):
            global calls
            calls += 1
            SEEN.append(1)
            return RATE * self.rate * CONFIG["rate"]
        def observe(self, prediction, outcome):
            pass
"""


@pytest.mark.parametrize("name", ["RATE", "Mine.rate", "CONFIG"])
def test_a_constant_changed_in_memory_stops_a_run(name, monkeypatch, tmp_path):
    """Workers would not see it. What the module's own code changes is no such case."""
    write("swept.py", SETTINGS)
    monkeypatch.syspath_prepend(tmp_path)
    sys.modules.pop("swept", None)
    swept = importlib.import_module("swept")
    arena.play(swept.Mine, "ramp", horizon=3)
    assert run(forecasters=[swept.Mine]).played == 1
    monkeypatch.setattr(f"swept.{name}", {"rate": 0.5} if name == "CONFIG" else 0.5)
    with pytest.raises(InputError, match=rf"swept\.{name} is .*0\.5.* but .*0\.25.*parameter"):
        run(forecasters=[swept.Mine])
