import codecs
from pathlib import Path

import pytest

import arena
from arena._tournament.files import load, shipped
from arena._tournament.schedule import make_schedule
from arena.exceptions import InputError
from tests.support import cli, registry, write, write_tournament

GOOD = 'horizons = [1000]\nforecasters = ["foster_hart"]\nadversaries = ["ramp"]\n'


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"horizon": [5]}, "no key 'horizon'. Did you mean 'horizons'"),
        ({"forecasters": ["hrat"]}, "forecasters: there is no forecaster called 'hrat'"),
        ({"forecasters": ["ramp"]}, "forecasters: 'ramp' is among the adversaries"),
        ({"forecasters": ["hart", "hart"]}, "forecasters: the label 'hart' is used twice"),
        ({"forecasters": []}, "forecasters: the calibration game needs at least one"),
        ({"forecasters": ["hart(grid=0)"]}, r"forecasters: hart\(grid=0\).*'grid' must be >= 1"),
        ({"forecasters": ["spr(h=9)"]}, "h must be from 1 to 5"),
        ({"adversaries": ["bernoulli(mean=1.5)"]}, "'mean' must be <= 1"),
        ({"adversaries": ["greedy"]}, "nothing to play; hart cannot meet greedy"),
        ({"game": "sign"}, "game: there is no game 'sign'. Did you mean 'signs'"),
        ({"game": "signs"}, 'horizons: this key belongs to game = "calibration"'),
        ({"horizons": [0]}, "horizons: 0 is outside the limits"),
        ({"horizons": [2**40]}, "horizons: .* is outside the limits"),
        ({"horizons": [1.5]}, "horizons: expected a whole number"),
        ({"horizons": [5, 5]}, "horizons: 5 is listed twice"),
        ({"horizons": [1, 2, 3], "repetitions": 10**6}, "limit of 2,000,000 matches"),
        ({"repetitions": True}, "repetitions: expected a whole number"),
        ({"seed": -1}, "seed: -1 is outside"),
        ({"timeout": 0}, "timeout: expected a number of seconds"),
        ({"transcripts": "no"}, "transcripts: expected true or false"),
        ({"plugins": ["missing.py"]}, "plugins: .*missing.py cannot be read"),
        ({"attack": "yes"}, "attack: expected true, or a table"),
        ({"attack": True, "metric": "zzz"}, "metric: there is no metric called 'zzz'"),
        ({"records": 3}, "records: each record is a table"),
    ],
)
def test_bad_input_names_the_file_and_the_key(keys, message):
    """And nothing is written."""
    with pytest.raises(InputError, match=rf"^t\.toml: .*{message}"):
        arena.run(write_tournament(**keys), workers=1)
    assert [path.name for path in Path().iterdir()] == ["t.toml"]


def test_the_command_exits_with_2_and_one_line():
    """For a bad file, and for a name that is none."""
    (line,) = cli(
        "run", write_tournament(forecasters=["hart(gird=2)"]), status=2
    ).stderr.splitlines()
    assert "t.toml: forecasters: hart: there is no parameter 'gird'. Did you mean 'grid'?" in line
    assert "Did you mean 'quick'" in cli("run", "quik", status=2).stderr


@pytest.mark.parametrize(
    "saved",
    [
        codecs.BOM_UTF8 + GOOD.encode(),
        GOOD.encode("utf-16"),
        GOOD.encode("utf-16-be"),
        GOOD.replace("\n", "\r\n").encode(),
        GOOD.replace("\n", "\r").encode(),
        GOOD.upper().replace("_", "-").encode(),
        GOOD.replace("1000", "1e3").encode(),
        GOOD.replace("[1000]", '"10^3"').encode(),
    ],
)
def test_files_work_as_people_save_them(saved):
    """They give the very same match."""
    Path("saved.toml").write_bytes(saved)
    found, expected = (make_schedule(load(f)).matches[0] for f in ("saved", write("t.toml", GOOD)))
    assert found.identity == expected.identity


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("seed = 2^10", "put a power in quotes"),
        ("name = “mine”", "straight quotes"),
        ("transcripts = False", "lower case"),
        ("plugins = [mine]", "in quotes"),
        ('plugins = ["C:\\Users\\p.py"]', "single quotes"),
    ],
)
def test_toml_slips_are_explained(line, hint):
    """With the line."""
    with pytest.raises(InputError, match=f"line 4.*{hint}"):
        load(write("t.toml", GOOD + line + "\n"))


def test_labels_and_max_size():
    """A slow entrant is kept out of the larger sizes, and the name is the file's stem."""
    text = GOOD.replace("[1000]", "[10, 1000]").replace(
        '"ramp"', '{ use = "ramp", Label = "R", max-size = 10 }, "greedy"'
    )
    schedule = make_schedule(load(write("cup.toml", text)))
    assert schedule.tournament.name == "cup"
    pairs = [(match.second.label, match.size.rounds) for match in schedule.matches]
    assert pairs == [("R", 10), ("greedy", 10), ("greedy", 1000)]


def test_a_python_tournament_keeps_a_definition_that_loads():
    """To the same matches."""
    listed = ["spr(h=2)", {"use": "hart", "label": 'a "b"', "max_size": 64}]
    schedule = make_schedule(
        arena.Tournament(horizons=[64, 128], forecasters=listed, adversaries="ramp")
    )
    again = make_schedule(load(write("t.toml", schedule.definition)))
    assert [(m.identity, m.first.label) for m in again.matches] == [
        (m.identity, m.first.label) for m in schedule.matches
    ]


def test_the_shipped_tournaments_resolve_and_the_field_holds_every_built_in():
    """But for the two that need a user's file."""
    entered = {name: make_schedule(load(name)).entries for name in shipped()}
    assert {"quick", "paper", "signs"} <= entered.keys()
    field = {
        (e.entrant.role.name, e.entrant.name) for e in entered["field"] + entered["field_signs"]
    }
    offered = {(offer.kind, offer.name) for offer in registry().offers if offer.kind != "metric"}
    assert offered - field == {("forecaster", "recorded"), ("adversary", "replay")}


def test_a_mistaken_file_gets_all_its_errors_at_once():
    """Of keys, items, records and entrants; and none that only follows from another."""
    text = """
        horizons = [0, 10, "many"]
        sede = 1
        metric = "kuipre"
        attack = { trails = 5 }
        forecasters = ["hrat", "hart(gird=2)", "hart", "recorded"]
        adversaries = [{ label = "no use" }, "zzzz"]
        [records.games]
        file = "missing.csv"
    """
    with pytest.raises(InputError) as caught:
        load(write("t.toml", text))
    heading, *lines = str(caught.value).split("\n- ")
    assert heading == "t.toml: 10 problems:"
    expected = ["'sede'", "0 is outside", "'many'", "'trails'", "needs the key use", "missing.csv"]
    expected += ["'kuipre'", "'hrat'", "'gird'", "'zzzz'"]
    assert all(part in line for part, line in zip(expected, lines, strict=True))
    assert "Did you mean" in lines[-3] and "Did you mean" not in lines[-1]
