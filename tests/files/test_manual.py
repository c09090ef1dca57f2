"""Run the examples of the pages on exports and the campaign file."""

import contextlib
import re
import shlex
import sqlite3
import subprocess
import sys
from importlib.util import find_spec

import platformdirs
import pytest

from tests.support import ROOT, labstair

NAMES = ("how-to/import-and-export.md", "how-to/write-the-report.md", "reference/campaign-file.md")
PAGE = "".join((ROOT / "docs" / each).read_text(encoding="utf-8") for each in NAMES)
OLD = """Stress [MPa];Cycles;Result
400;52.000;F\n400;71.000;F\n360;180.000;F\n360;240.000;F\n320;610.000;F\n300;2.000.000;RO\n320;820.000;F
300;1.400.000;F\n280;2.000.000;RO\n300;2.000.000;RO\n320;2.000.000;RO\n340;350.000;F\n320;700.000;F\n300;2.000.000;RO
"""


def examples(language):
    return re.findall(rf"(?s)```{language}\n(.*?)```", PAGE)


def run(folder, *arguments):
    done = subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual")
    (folder / "old.csv").write_text(OLD)
    with contextlib.chdir(folder), pytest.MonkeyPatch.context() as patch:
        patch.setattr(platformdirs, "user_data_path", lambda *_, **__: folder)  # where the laboratory is kept
        for line in "".join(examples("sh")).splitlines():
            if line.startswith("labstair"):
                result = labstair(*shlex.split(line)[1:])
                assert result.exit_code == 0, result.stderr
    return folder


def test_the_commands_end_in_a_report(folder):
    assert "polished" in (folder / "steel.html").read_text(encoding="utf-8")


# It is no part of `dev`, since sqlite-utils would then load it in every process.
@pytest.mark.skipif(not find_spec("pandas"), reason="pandas is not installed")
def test_into_pandas(folder):
    assert re.search(r"280\s+runout\s+1\n300\s+failure\s+1\n\s+runout\s+3", run(folder, "-c", examples("python")[0]))


@pytest.mark.skipif(not find_spec("pylife"), reason="pyLife is not installed")
def test_into_pylife(folder):
    check = "print('counted', data.fatigue_data.num_fractures, data.fatigue_data.num_runouts)"
    assert re.search(r"(?s)SD +\d.*counted 9 5", run(folder, "-c", "".join(examples("python")) + check))


def test_the_queries(folder):
    queries = [shlex.split(line)[1:] for line in "".join(examples("sh")).splitlines() if line.startswith("sqlite")]
    first, second, third = (run(folder, "-m", "sqlite_utils", *query) for query in queries)
    assert ("S01,400.0,failure,52000" in first, second.count("imported from"), "S45C" in third) == (True, 14, True)


def test_every_column_of_the_campaign_file_is_described(folder):
    with contextlib.closing(sqlite3.connect(folder / "steel.db")) as db:
        tables = [name for (name,) in db.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
        for table in (name for name in tables if not name.startswith("_")):
            row = re.search(rf"(?m)^\| `{table}` \|.*", PAGE)[0]
            assert [name for _, name, *_ in db.execute(f"PRAGMA table_info({table})") if f"`{name}`" not in row] == []
