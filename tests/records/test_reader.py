import codecs
from pathlib import Path

import numpy as np
import pytest
import vega_datasets

import arena
from arena.exceptions import InputError
from tests.support import cli, cli_json, write

SCORE = ("score", "f.csv", "--forecast", "p", "--outcome", "y")


def read(content, **keys):
    Path("f.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return arena.read_record("f.csv", **{"outcome": "y", "forecasts": ["p"]} | keys)


@pytest.mark.parametrize(
    ("forecasts", "outcomes", "expected"),
    [
        ("0 0.5", "1 1", 0.75),
        ("0.9 0.9 0.9 0.9", "0 0 0 1", 0.65),
        ("0.2 0.2", "1 1", 0.8),
        ("0.2 0.8", "-1 1", 0.2),
        ("0% 1% 100%", "0 0 1", 0.01 / 3),
    ],
)
def test_small_cases_that_are_easy_to_get_wrong(forecasts, outcomes, expected):
    """The error divided by the number of rounds."""
    write(
        "f.csv",
        "p,y\n"
        + "".join(f"{p},{y}\n" for p, y in zip(forecasts.split(), outcomes.split(), strict=True)),
    )
    (row,) = cli_json(*SCORE)
    assert (
        row["calibration_error"] / row["rounds"]
        == pytest.approx(expected)
        == row["calibration_error_per_round"]
    )


def test_a_nan_is_a_message_that_names_the_line():
    """With the option that leaves it out; and then it is counted."""
    write("f.csv", "p,y\n0.2,0\nNaN,1\n")
    assert "f.csv, line 3, column 'p'" in cli(*SCORE, status=2).stderr
    (row,) = cli_json(*SCORE, "--missing", "skip")
    assert (row["rounds"], row["left_out"]) == (1, 1)


PLAIN = "p,y\n0.25,1\n0.7,0\n"


@pytest.mark.parametrize(
    "content",
    [
        codecs.BOM_UTF8 + PLAIN.encode(),
        PLAIN.encode("utf-16"),
        PLAIN.encode("utf-16-le"),
        "Ort;P;Y\nKöln;0,25;1\nMünchen;0,7;0\n".encode("cp1252"),
        PLAIN.replace(",", "\t").replace("\n", "\r\n"),
        PLAIN.replace("\n", "\r"),
        "p,y,note\n0.25,1,a\0b\n\uff10\uff0e\uff17,0,\n",
        "Forecasts, 2024\n\n P , Y \n\n0.25, TRUE\n,\n0.7, no\n\n",
        'sep=,\nnote,p,y\n"two\nlines",25%,yes\n"a, b","70 %",No',
        'n,"Note\n(free)",p,y\n1,a,0.25,1\n2,b,0.7,0\n',
        '"An open quote\np,y,"Note\n(free)"\n0.25,1,a\n0.7,0,b\n',
        'p,y\n"0,25",1.0\n7e-1,-1\n',
    ],
)
def test_files_read_as_people_save_them(content):
    """To the same rows."""
    record = read(content)
    assert (record.forecast().tolist(), record.outcomes.tolist()) == ([0.25, 0.7], [1, 0])


def test_a_column_name_picks_its_code_page():
    """And the choice is reported."""
    record = read("шанс;исход\n0,5;1\n".encode("cp1251"), outcome="Исход", forecasts="шанс")
    assert "cp1251" in record.remarks()[0]


@pytest.mark.parametrize(
    ("rows", "keys", "message", "settled", "expected"),
    [
        ("0.5,0.5,1", {}, "line 3, column 'y'.*tie.*--ties skip", {"ties": "zero"}, [1, 0]),
        ("0.5,,1", {}, "line 3, column 'y'.*--missing skip", {"missing": "skip"}, [1]),
        ("70,0,1", {}, "line 3, column 'p'.*--percent", {"percent": True}, [1, 0]),
        ("0.5,rain,1", {}, "line 3, column 'y'.*--positive", {"positive": "Rain"}, [0, 1]),
        ("0.5,2.5,1", {}, "line 3, column 'y'.*--threshold", {"threshold": 1}, [0, 1]),
        ('0.5,"1,250",1', {"threshold": 5}, "line 3.*--decimal", {"decimal": "point"}, [0, 1]),
        ("0.5,1.250,1", {"threshold": 5}, "line 3.*--decimal", {"decimal": "comma"}, [0, 1]),
        ("#DIV/0!,0,1", {}, "line 3, column 'p'.*--missing skip", {"missing": "skip"}, [1]),
        ("0.5,0,9-Jan-24", {"order_by": "d"}, "line 3.*dmy.ymd", {"date_order": "dmy"}, [0, 1]),
        (
            "0.5,0,02/01/2024",
            {"order_by": "d"},
            "line 2, column 'd'.*--date-order",
            {"date_order": "mdy"},
            [1, 0],
        ),
        ("0.5,0,02/01/2024", {"order_by": "d"}, "reads two ways", {"date_order": "dmy"}, [0, 1]),
    ],
)
def test_nothing_is_guessed(rows, keys, message, settled, expected):
    """The message gives the line, the column, and an option that then settles it."""
    content = f"p,y,d\n0.5,1,01/02/2024\n{rows}\n"
    with pytest.raises(InputError, match=message):
        read(content, **keys)
    assert read(content, **keys | settled).outcomes.tolist() == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no header line"),
        ("p,y\n", "no rows"),
        ("prob,y\n0.5,1\n", "no column 'p'. Did you mean 'prob'"),
        ("p,p,y\n0.5,0.6,1\n", "2 columns are called 'p'"),
        ("p,y\n0,5,1\n", "line 2: 3 cells under a header of 2"),
        ('p,y\n"0.5,1\n0.5,1\n', "bad quoting"),
        ("p,y\n-0.1,1\n", "not a probability"),
        ("p,y\n0.5,0\n0.5,-1\n", "mixes the codes 0 and -1"),
        (b"PK\x03\x04", "workbook"),
    ],
)
def test_broken_files_are_explained(content, message):
    """Each with its cause."""
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    "dates",
    [
        ["2024-03-01", "2023-12-31", "2024-01-15"],
        ["1.3.2024", "31.12.2023", "15.1.2024"],
        ["3/1/2024", "12/31/2023 6:00 PM", "1/15/2024"],
        ["1 Mar 2024", "31 December 2023", "Jan 15 2024"],
        ["100", "9", "10"],
    ],
)
def test_rows_are_ordered_by_date(dates):
    """One unambiguous date settles the whole column."""
    content = "p,y,d\n" + "".join(
        f"{p},1,{d}\n" for p, d in zip((0.3, 0.1, 0.2), dates, strict=True)
    )
    assert read(content, order_by="d").forecast().tolist() == [0.1, 0.2, 0.3]


@pytest.mark.parametrize(("other", "expected"), [("800,5", [1, 0]), ("800.5", [0, 0])])
def test_one_amount_settles_the_decimal_mark_of_its_column(other, expected):
    """So 1.250 is over a thousand only among decimal commas."""
    assert read(f"p;y\n0,7;1.250\n0,3;{other}\n", threshold=1000).outcomes.tolist() == expected


def test_an_option_that_may_have_gone_too_far_leaves_a_note():
    """And one that has not leaves none."""
    assert "'l', 'void'" in read("p,y\n.7,W\n.3,L\n.8,void\n", positive="W").remarks()[0]
    assert "above 1%" in read(PLAIN, percent=True).remarks()[0]
    assert read("p,y\n70,W\n1,L\n80,l\n", positive="W", percent=True).remarks() == []


def test_seattles_rain():
    """A real series, by a threshold, through a tournament."""
    file = vega_datasets.local_data.seattle_weather.filepath
    keys = {"file": file, "outcome": "Precipitation", "threshold": 0, "order_by": "date"}
    tournament = arena.Tournament(
        horizons=[1461], forecasters="constant(0)", adversaries="replay", records={"rain": keys}
    )
    assert arena.run(tournament).standings()[0].score == 623


def test_distinct_forecasts_get_a_warning_a_grid_and_a_diagram():
    """On the grid, the error falls to what chance explains."""
    rng = np.random.default_rng(0)
    write("f.csv", "p,y\n" + "".join(f"{p},{int(rng.random() < p)}\n" for p in rng.random(2000)))
    assert "--grid" in cli(*SCORE).stderr
    done = cli(*SCORE, "--grid", 10, "--plot", "r.svg")
    assert "--grid" not in done.stderr and "frequency of ones" in Path("r.svg").read_text()
    assert (
        cli_json(*SCORE, "--grid", 10)[0]["calibration_error"]
        < cli_json(*SCORE)[0]["calibration_error"] / 5
    )
