"""Files as people have them. Each gives the right value, or a message that names the cause."""

import bz2
import gzip
import io
import json
import lzma
import zipfile
from pathlib import Path

import pandas as pd
import pytest
import zstandard

import arena
from arena.exceptions import InputError
from tests.support import cli_json

UNRESOLVED = "p,y\n0.7,YES\n0.1,NO\n0.5,VOID\n0.4,open\n"
DRY = "p,y\n0.8,3.1\n0.2,0\n0.7,-999\n"
ODDS = "p,y\n1.6,H\n5.00,A\n"


def read(text, **keys):
    Path("f").write_bytes(text if isinstance(text, bytes) else text.encode())
    record = arena.read_record("f", outcome="y", forecasts="p", **keys)
    return record.forecast().tolist(), record.outcomes.tolist()


@pytest.mark.parametrize(
    ("text", "keys", "forecasts", "outcomes"),
    [
        (UNRESOLVED, {"positive": "YES", "na": ["VOID", "open"]}, [0.7, 0.1], [1, 0]),
        (DRY, {"threshold": 0, "na": [-999]}, [0.8, 0.2], [1, 0]),
        ("p,y\n0.8,T\n0.2,2\n", {"threshold": 0, "read_as": ["T=0"]}, [0.8, 0.2], [0, 1]),
        ("p,y\n0.8,rain\n0.2,none\n", {"positive": "rain"}, [0.8, 0.2], [1, 0]),
        (ODDS, {"positive": "H", "odds": "decimal"}, [0.625, 0.2], [1, 0]),
        ("p,y\n3/1,1\n1/4,0\n", {"odds": "fractional"}, [0.25, 0.8], [1, 0]),
        ("p,y\n+300,1\n-400,0\n", {"odds": "american"}, [0.25, 0.8], [1, 0]),
        ("p,y\n1.0000000000000002,1\n0.5,0\n", {}, [1, 0.5], [1, 0]),
        ("p,y\n0.3,1\n0.30000000000000004,0\n", {}, [0.3, 0.3], [1, 0]),
        ('p\ty\tn\n0.1\t1\t"six\n0.2\t0\tok\n0.3\t0\tfeet"\n', {}, [0.1, 0.2, 0.3], [1, 0, 0]),
        ('"p" "y"\n"a" 0.6 1\n"b" 0.1 0\n', {}, [0.6, 0.1], [1, 0]),
        (
            "d,p,y\n15.03,0.2,1\n01.04,0.3,0\n27.02,0.1,1\n",
            {"order_by": "d", "date_order": "dmy"},
            [0.1, 0.2, 0.3],
            [1, 1, 0],
        ),
        (
            "d,p,y\n2024-01-01T12:00-08:00,0.2,1\n2024-01-01T18:00Z,0.1,0\n",
            {"order_by": "d"},
            [0.1, 0.2],
            [0, 1],
        ),
        (f"p,y,note\n0.5,1,{'long' * 100_000}\n", {}, [0.5], [1]),
        ("p,y\n0.8,да\n0.2,нет\n".encode("cp1251"), {"positive": "да"}, [0.8, 0.2], [1, 0]),
    ],
    ids=lambda value: repr(value)[:24],
)
def test_it_is_read_rightly(text, keys, forecasts, outcomes):
    """Codes, odds, noise, stray quotes, row names, dates, long cells and code pages."""
    assert read(text, **keys) == (pytest.approx(forecasts, abs=0), outcomes)


@pytest.mark.parametrize(
    ("text", "keys", "cause"),
    [
        (DRY, {"threshold": 0}, "line 4.*-999.*--na"),
        (ODDS, {"positive": "H"}, "--odds decimal"),
        ("p,y\n0.8,T\n0.2,2\n", {"threshold": 0}, "line 2.*--read-as"),
        (UNRESOLVED, {"positive": "maybe"}, "maybe"),
        ('{"p": 0.5, "y": 1}\n{"p": 0.5, \n', {}, "line 2"),
        (gzip.compress(b"p,y\n0.5,1\n" * 50)[:-12], {}, "cannot be read"),
    ],
    ids=lambda value: repr(value)[:24],
)
def test_it_is_refused_by_its_cause(text, keys, cause):
    """And the advice is the option that mends it."""
    with pytest.raises(InputError, match=cause):
        read(text, **keys)


def test_every_format_gives_the_same_rows():
    """Each is told by its content, whatever the file is called."""
    frame = pd.DataFrame({"p": [0.25, 0.75], "y": [False, True]})
    plain, archive, book = frame.to_csv(index=False).encode(), io.BytesIO(), io.BytesIO()
    with zipfile.ZipFile(archive, "w") as packed:
        packed.writestr("inside.csv", plain)
    frame.to_excel(book, index=False, sheet_name="mine", engine="xlsxwriter")
    files = [module.compress(plain) for module in (gzip, bz2, lzma, zstandard)]
    files += [archive.getvalue(), book.getvalue(), frame.to_parquet()]
    files += [frame.to_json(orient="records", lines=lines) for lines in (False, True)]
    files += [json.dumps(frame.to_dict("list"))]
    assert [read(file) for file in files] == len(files) * [([0.25, 0.75], [0, 1])]
    with pytest.raises(InputError, match="mine"):
        read(book.getvalue(), sheet="other")
    (row,) = cli_json("score", "-", "--forecast", "p", "--outcome", "y", input=plain.decode())
    assert row["brier"] == 0.0625
