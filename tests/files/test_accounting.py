"""No table is misread in silence, and the user can always say what it means."""

import json
import random
import shlex
import subprocess
from pathlib import Path

import pytest

import labstair as python
from labstair import LabstairError
from labstair.base import Gravity
from labstair.files import read_series
from labstair.store import read_record
from tests import published
from tests.files.messy import messy_table
from tests.files.saving import written
from tests.support import command, labstair, posix_only, said, table_of

PLAN = [
    "--material",
    "steel",
    "--machine",
    "manual-servo",
    "--loading",
    "axial",
    "--frequency",
    "20",
    "--diameter",
    "8",
]
STAIRCASE = "240O 255X 240X 225O 240O 255X 240O 255X 240X 225O 240O"
ROWS = [(word[:3], 5_000_000 if word[3] == "O" else 600_000 + 91_000 * n) for n, word in enumerate(STAIRCASE.split())]


def table(head, row):
    return head + "\n" + "".join(row(n, stress, cycles, cycles < 5e6) + "\n" for n, (stress, cycles) in enumerate(ROWS))


def analysed(*arguments):
    result = labstair("analyze", *arguments, "--json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


@pytest.mark.parametrize(
    ("start", "options", "right"),
    [
        *((each, [], (5, 6, 241.5)) for each in ("01", "06", "11", "14", "15", "17b")),
        ("02", [], (5, 6, 24.15)),
        ("07", ["--runout", 5e6], (5, 6, 241.5)),
        ("10a", [], (3, 6, 222.5)),
        ("10b", [], (9, 9, 224.167)),
        ("13", [], (9, 6, 241.5)),
        *(("19", each, (7, 8, 310)) for each in ([], ["--runout", 1e7])),
        *((each, [], (7, 1, None)) for each in ("04", "05", "12a", "16a", "18")),
    ],
)
def test_the_tables_that_were_misread(start, options, right):
    (path,) = (Path(__file__).parent / "made_up").glob(f"{start}-*")
    found = analysed(path, *options)
    assert (found["failures"], found["runouts"], found["dixon_mood"]["mean"]) == pytest.approx(right, abs=1e-3)


def test_known_specimens_in_any_mixture_are_never_misread_in_silence(tmp_path):
    plain = []
    for seed in range(400):
        path, truth, known, pooled = messy_table(random.Random(seed), tmp_path)
        try:
            series = read_series(path)
        except LabstairError:
            plain += [False] * known
            continue
        found = sorted(
            (round(each.stress, 3), each.failed, round(each.cycles or 0, -3)) for each in series.observations
        )
        doubted = series.cautions[:1] and series.cautions[0].code.gravity is Gravity.DOUBT
        assert doubted or (not pooled and (found, str(series.quantity).startswith("max")) == truth), (
            seed,
            series.reading,
        )
        plain += [not doubted] * (known and not pooled)
    assert sum(plain) >= 0.98 * len(plain) > 200


DOUBTFUL = {
    "two series": table(
        "stress,cycles,result,heat", lambda n, s, c, x: f"{s},{c},{'F' if x else 'RO'},{'AB'[n > 5]} 7"
    ),
    "an unknown word": table("Gipfel stress,cycles,result", lambda n, s, c, x: f"{s},{c},{'F' if x else 'RO'}"),
    "an unknown unit": table("stress,cycles (tuhat),result", lambda n, s, c, x: f"{s},{c},{'F' if x else 'RO'}"),
    "unknown outcomes": table("stress,cycles,tulos", lambda n, s, c, x: f"{s},{c},{'murtui' if x else 'kesti'}"),
    "under a known heading": table("stress,cycles,result", lambda n, s, c, x: f"{s},{c},{'murtui' if x else 'kesti'}"),
    "a second stress": table(
        "load,jannitys,cycles,result", lambda n, s, c, x: f"{s},{2 * int(s)},{c},{'F' if x else 'RO'}"
    ),
    "marks against the cycles": table("stress,cycles,result", lambda n, s, c, x: f"{s},{c},{'RO' if x else 'F'}"),
    "letters of another language": table("stress,cycles,result", lambda n, s, c, x: f"{s},{c},{'C' if x else 'S'}"),
    "only the treated marked": table(
        "stress,cycles,result,skin", lambda n, s, c, x: f"{s},{c},{'F' if x else 'RO'},{'peened' * (n < 6)}"
    ),
    "compression": table("stress,cycles,result", lambda n, s, c, x: f"-{s},{c},{'F' if x else 'RO'}"),
    "a bad cell": table("stress,cycles,result", lambda n, s, c, x: f"{'?' * (n == 10)}{s},{c},{'F' if x else 'RO'}"),
}


@posix_only
@pytest.mark.parametrize("kind", DOUBTFUL)
def test_doubt_stops_an_import_and_the_refusal_ends_with_a_line_that_works(tmp_path, kind):
    refused = labstair("import", written(tmp_path, DOUBTFUL[kind], "my table.csv"), tmp_path / "c.db", *PLAN)
    assert (refused.exit_code, (tmp_path / "c.db").exists()) == (1, False)
    first = next(line for line in refused.stderr.splitlines() if line.startswith("  labstair import"))
    assert '="' not in refused.stderr  # which is how Python spells a setting
    assert refused.stderr.splitlines()[-1].startswith("  labstair import")
    assert labstair(*shlex.split(first)[1:]).exit_code == 0
    assert len(read_record(tmp_path / "c.db").specimens) in (6, 10, 11)


def test_a_doubt_heads_the_warnings_and_options_choose_the_series(tmp_path):
    path = written(tmp_path, DOUBTFUL["two series"])
    assert analysed(path)["notices"][0]["code"] == "series_pooled"
    each = analysed(path, "--by", "heat")["series"]
    assert [(found["value"], found["specimens"]) for found in each] == [("A 7", 6), ("B 7", 5)]
    assert each[0]["dixon_mood"] == analysed(path, "--rows", "2-7")["dixon_mood"]
    assert python.read(path).by("D")["B 7"].stress == python.read(path, where={"heat": "b 7"}).stress
    assert "A 7 and B 7" in labstair("compare", path, "--by", "heat").stdout
    assert "--where 'heat=A 7'" in labstair("export", path, "--by", "heat", "-o", tmp_path / "x.csv").stderr.replace(
        '"', "'"
    )


def test_the_second_table_of_a_sheet_is_read_under_its_own_headings(tmp_path):
    path = written(tmp_path, "stress,cycles,result\n300,1e5,F\n\ncycles,stress,result\n2e5,280,F\n3e5,270,F\n")
    assert python.read(path, rows="5-").stress == [280, 270]


def test_a_machine_s_log_is_named_as_such(tmp_path):
    path = written(tmp_path, "cycles,load (kN)\n" + "".join(f"{1000 * n},{24 + n % 3 / 50}\n" for n in range(1, 30)))
    assert "machine's log" in labstair("life", path).stderr


@pytest.mark.parametrize("where", ["before", "after", "among", "sorted"])
def test_the_staircase_is_found_among_finite_lives_and_has_its_own_validity(tmp_path, where):
    steps, lives = published.ISO_12107.split(), ["600X", "660X", "600X", "660X", "713X"]
    words = {"before": lives + steps, "after": steps + lives, "among": [*steps[:4], *lives, *steps[4:]]}
    mixed = analysed(written(tmp_path, table_of(" ".join(words.get(where) or sorted(steps + lives)))))
    alone = analysed(written(tmp_path, table_of(" ".join(steps if where in words else sorted(steps)))))
    assert (mixed["dixon_mood"], mixed["dixon_mood"]["valid"]) == (alone["dixon_mood"], True)
    assert mixed["next_stress"] == alone["next_stress"] or where == "sorted"
    assert "staircase_found" in {each["code"] for each in mixed["notices"]}


@pytest.mark.parametrize(
    ("name", "encoding", "kept"),
    [
        *(("크랭크축 강", "cp949", True), ("Vergütungsstahl Größe 2", "cp1252", True)),
        *(("Сталь 45", "cp1251", False), ("クランク軸鋼", "cp932", False), ("45号钢", "gbk", False)),
    ],
)
def test_a_plan_is_never_stored_garbled(tmp_path, name, encoding, kept):
    plan = written(tmp_path, f'material = "{name}"\n', "p.toml", encoding)
    said = labstair("new", tmp_path / "c.db", "--plan", plan, *PLAN[2:], "--start", 300, "--step", 20, "--runout", 2e6)
    assert read_record(tmp_path / "c.db").plan.material == name if kept else "save it as UTF-8" in said.stderr


def test_an_encoding_that_nothing_proves_is_questioned_and_can_be_given(tmp_path):
    path = written(tmp_path, "name,stress,result\nВал,300,F\n", encoding="cp1251")
    assert python.read(path).notices[0].code == "encoding_assumed"
    labstair("export", path, "--encoding", "cp1251", "-o", tmp_path / "x.csv")
    assert "Вал" in (tmp_path / "x.csv").read_text("utf-8")


def test_a_laboratory_adds_its_own_words(tmp_path, monkeypatch):
    own = '[headings]\nstress = ["Jännitys"]\n[outcomes]\nfailure = ["murtui"]\nrunout = ["kesti"]\n'
    monkeypatch.setenv("LABSTAIR_WORDS", str(written(tmp_path, own, "words.toml")))
    path = written(tmp_path, DOUBTFUL["unknown outcomes"].replace("stress", "jännitys (MPa)"))
    found = json.loads(subprocess.run(command("analyze", path, "--json"), capture_output=True).stdout)
    assert (found["dixon_mood"]["mean"], found["notices"][0]["code"]) == (241.5, "std_from_step")


@pytest.mark.parametrize("heading", ["Finish", "Remark", "Sample", "Position", "Temperature"])
def test_a_second_series_is_noticed_under_any_heading_and_however_late(tmp_path, heading):
    names = ("20", "450") if heading == "Temperature" else ("core", "rim")
    rows = "".join(f"{names[n > 2500]},{300 + n % 3},{90_000 + 7001 * (n % 40)},F\n" for n in range(2600))
    assert python.read(written(tmp_path, f"{heading},stress,cycles,result\n{rows}")).notices[0].code == "series_pooled"


@pytest.mark.parametrize(
    ("heading", "quantity"),
    [("Stress (p-p) MPa", "range"), ("2Sa (MPa)", "range"), ("Stress pk (MPa)", "maximum"), ("Stress qz (MPa)", None)],
)
def test_a_short_sign_in_a_heading_is_understood_or_questioned(tmp_path, heading, quantity):
    found = read_series(written(tmp_path, f"{heading},cycles,result\n300,1e5,F\n"))
    assert quantity in said(found.quantity) if quantity else found.cautions[0].code == "unknown_word"


@pytest.mark.parametrize(
    "heading",
    ["No. tested,No. failed", "Number of tests,Number of failures", "Anzahl,Brüche", "n,Failures", "Stk,Failed"],
)
def test_counts_at_each_level_are_read_or_questioned(tmp_path, heading):
    path = written(tmp_path, f"Stress,{heading}\n200,2,0\n215,4,1\n230,2,1\n245,1,1\n")
    if doubted := heading.startswith("Stk"):
        assert "--columns tested=B" in analysed(path)["warnings"][0]
    assert analysed(path, *["--columns", "tested=B"] * doubted)["dixon_mood"]["mean"] == 222.5


def test_layouts_with_sums_and_with_lettered_specimens(tmp_path):
    chart = "MPa,1,2,3,4,x,o\n255,,x,,,1,0\n240,o,,x,,1,1\n225,,,,o,0,1\n"
    assert python.read(written(tmp_path, chart)).stress == [240, 255, 240, 225]
    wide = written(tmp_path, "Cycles,A,B\n0,8,8\n20000,9,8.9\n40000,10.5,10.1\n")
    assert [each["name"] for each in python.fit_cracks(wide).to_dict()["specimens"]] == ["A", "B"]
