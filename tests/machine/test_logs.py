"""`labstair inspect`, on real files and on files in the same layouts."""

import hashlib
import json
import math
import tomllib

import pytest
from hypothesis import given, settings, strategies as st

from labstair.machine.logs import LoggedTest, LogOptions, RunSummary
from labstair.machine.logs._decimals import decimals_in
from tests.faults.programs import PROGRAMS, Bar, Mts, Table, WaveMatrix
from tests.support import SHARED, labstair, needs_shared

KGF = 9.80665


def inspected(path, *options):
    result = labstair("inspect", path, "--json", *options)
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def reading(path, *options):
    found = inspected(path, *options)
    loads = [found[key] and round(found[key] / 1000, 1) for key in ("load_max", "load_min")]
    return found["cycles"], found["ending"], *loads


def ran(tmp_path, kind, cycles=1000, preset=1000, life=math.inf, **settings):
    program = kind(tmp_path / "share")
    vars(program).update(settings)
    program.start(Bar(10, 5, life), preset)
    program.cycle(cycles)
    return program


def written(tmp_path, text, name="log.csv", encoding="utf-8"):
    (tmp_path / name).write_bytes(text.encode(encoding))
    return tmp_path / name


@needs_shared
@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("wavematrix/25-2.csv", {"cycles": 46, "frequency": 1, "load_max": 2555, "load_min": -3156, "last max": 23.74}),
        ("wavematrix/15-10.csv", {"cycles": 127, "load_max": 2707, "load_min": -1039, "ending": None}),
        ("wavematrix/9-4.csv", {"cycles": 88_595, "frequency": 5, "last max": 621.3}),
        ("mts-793/cycles.dat", {"cycles": 1000, "frequency": 10, "last max": -6.194 * KGF, "last min": -61.14 * KGF}),
        ("mts-793/segments.dat", {"cycles": 1000, "last max": -5.03 * KGF, "last min": -80.73 * KGF}),
        ("mts-793/done-41", {"cycles": 41, "ending": "completed", "load_max": None}),
        ("mts-793/done-41/specimen.mps", {"cycles": 41}),
        ("mts-793/stop-resume-reset", {"cycles": 0, "ending": "stopped"}),
        ("mts-793/interlock", {"cycles": 1, "ending": "limit"}),
        ("mts-793/limit-then-done/specimen.log", {"cycles": 1, "ending": "limit"}),
        ("mts-793/german-static.dat", {"cycles": None, "load_max": None, "frequency": None}),
    ],
)
def test_the_real_files(name, expected):
    found = inspected(SHARED / "machine-files" / name)
    found |= {f"last {end}": (found["last"] or {}).get(f"load_{end}") for end in ("max", "min")}
    assert {key: found[key] for key in expected} == {
        key: pytest.approx(each, rel=2e-3) if key.startswith(("l", "f")) and each else each
        for key, each in expected.items()
    }
    assert found["program"] == name.partition("/")[0]


@pytest.mark.parametrize("language", WaveMatrix.WORDS)
@pytest.mark.parametrize("every", [1, 10, "logarithmic"])
def test_wavematrix_keeps_to_the_cyclic_step_and_takes_the_count_from_its_log(tmp_path, language, every):
    program = ran(tmp_path, WaveMatrix, 2500, 2500, language=language, every=every)
    for path in (program.place, program.table, program.place.parent, program.place.parent / "Project, one.log"):
        assert reading(path) == pytest.approx((2500, "stopped", 15, -5), abs=0.11)
    assert inspected(program.place)["serial"] == "E10K-4711"


@pytest.mark.parametrize(
    ("kind", "language", "endings"),
    [
        (WaveMatrix, "English", ("limit", None, None)),
        (Mts, "English", ("limit", "stopped", None)),
        (Mts, "German", ("limit", "stopped", None)),
        (Table, "English", (None, None, None)),
    ],
)
def test_a_break_a_pause_and_a_resume(tmp_path, kind, language, endings):
    program = ran(tmp_path, kind, 400, life=777, language=language)
    program.stop("pause")
    paused = reading(program.place)
    program.resume()
    program.cycle(100)
    running = reading(program.place)
    program.cycle(1000)
    assert [each[:2] for each in (reading(program.place), paused, running)] == [
        *zip((777, 400, 500), endings, strict=True)
    ]
    assert paused[2:] == (15, -5)


@pytest.mark.parametrize("cycles", [30, 700])
def test_after_a_reset_the_figures_are_the_last_run_s(tmp_path, cycles):
    program = ran(tmp_path, Mts, 300)
    program.stop()
    program.reset()
    program.start(Bar(20), 1000, program.name)
    program.cycle(cycles)
    assert reading(program.place) == pytest.approx((cycles, None, 20, -20), abs=0.5)
    assert "Cycles before: 300." in inspected(program.place)["warnings"][0]


@settings(max_examples=20)
@given(st.sampled_from(list(PROGRAMS)), st.lists(st.integers(1, 3000), min_size=1, max_size=5))
def test_a_file_read_as_it_grows_by_any_bytes_gives_what_the_whole_does(tmp_path_factory, name, sizes):
    program = ran(tmp_path_factory.mktemp("grows"), PROGRAMS[name], 300, life=251)
    whole, data = inspected(program.table), program.table.read_bytes()
    test, summary, at = LoggedTest(name, program.table, LogOptions()), RunSummary(), 0
    while at < len(data):
        at += sizes[at % len(sizes)] + 20
        program.table.write_bytes(data[:at])
        list(map(summary.add, test.read()))
    list(map(summary.add, test.flush(finished=True)))
    assert (test.last_run.cycles, summary.load_max, summary.load_min) == (251, whole["load_max"], whole["load_min"])


PEAKS = [(n, 8.0, -2.0) for n in range(10, 410, 10)]


@pytest.mark.parametrize(
    ("header", "row", "encoding"),
    [
        ("Cycle,Max Force (kN),Min Force (kN)", "{0},{1},{2}", "utf-8"),
        ("Cycle,Max Force (kN),Min Force (kN)", "{0},{1},{2}", "utf-16"),
        ("Maschine 3\n\nLastspiele;Oberlast [kN];Unterlast [kN];Bemerkung", "{0};8,0;-2,0;läuft", "cp1252"),
        ("Datum\tZyklen\tAmplitude\tMittellast\n\t\tkN\tkN", "1.2.2026 10:00\t{0}\t5\t3", "utf-8"),
        ("사이클,최대 하중(kN),최소 하중(kN),Hz", "{0},{1},{2},", "cp949"),
        ("Axial Segment Count,Axial Force\nsegments,N", "{3},8000\n{4},-2000", "utf-8-sig"),
        ("Axial Segment Count,Axial Force\nsegments,N", "{4},8000\n{5},-2000", "utf-8-sig"),
        ("Cycle,Set Max (kN),Set Min (kN),Actual Max (kN),Actual Min (kN)", "{0},9,-9,{1},{2}", "utf-8"),
        ("N  Fmax_kN  Fmin_kN", "{0}  {1}  {2}", "utf-8"),
        ('"Cycles","Peak (kN)","Valley (kN)"', '"{0}","8,0","-2,0"', "utf-8"),
    ],
)
def test_other_makes_tables(tmp_path, header, row, encoding):
    rows = (row.format(n, high, low, 2 * n - 2, 2 * n - 1, 2 * n) for n, high, low in PEAKS)
    assert reading(written(tmp_path, "\r\n".join([header, *rows]), encoding=encoding)) == (400, None, 8, -2)


def mts_rows(first, last, separator):
    return "".join(f"{n}{separator}{8 if n % 2 else -2}\n" for n in range(first, last))


@pytest.mark.parametrize("separator", ["\t", ",", " "])
def test_mts_blocks_of_two_acquisitions_with_later_headings_off(tmp_path, separator):
    peaks = f"\nData Acquisition\nAxial Count{separator}Axial Force\nsegments{separator}kN\n"
    timed = "\nData Acquisition\n" + "Time,Axial Force,Temp\nSec,kN,C\n1,99,20\n2,99,20\n".replace(",", separator)
    text = f"MTS793|MPT|ENU|1\n{peaks}{mts_rows(0, 101, separator)}{timed}\n{mts_rows(101, 200, separator)}"
    assert reading(written(tmp_path, text, "specimen.dat")) == (100, None, 8, -2)


def test_what_is_not_read_is_named(tmp_path):
    program = ran(tmp_path, WaveMatrix)
    header, rows = program.table.read_text("utf-8-sig").split("\n", 1)
    more = '"Load1(8800 (0,1):Load1):Maximum (kN)","Load1(8800 (0,1):Load1):Minimum (kN)",'
    program.table.write_text(f"{header}{more}\n" + rows.replace("\n", "1,-1,\n").replace("\n500,", "\nx500,"))
    program.log(f"62000,SHA-256,{program.table.name},{'0' * 64}")
    program.flush()
    found = inspected(program.place)
    assert [each["code"] for each in found["notices"]][:3] == ["file_changed", "rows_left_out", "column_doubt"]
    assert found["files"][1]["sha256"] == hashlib.sha256(program.table.read_bytes()).hexdigest()


def test_it_is_said_and_charted(tmp_path):
    program = ran(tmp_path, Mts, life=500)
    result = labstair("inspect", program.place, "--charts", tmp_path / "charts")
    assert "Upper limit tripped for 'Axial Displacement'" in result.stdout
    assert len(list((tmp_path / "charts").iterdir())) == 2


def test_a_folder_of_several_tests_and_a_table_of_specimens_are_refused(tmp_path):
    program = ran(tmp_path, WaveMatrix)
    program.start(Bar(10), 100)
    program.cycle(100)
    assert "holds 2 tests" in labstair("inspect", program.folder).stderr
    assert "csv-log --from" in labstair("inspect", written(tmp_path, "stress,cycles\n300,1e5\n280,2e6\n")).stderr


@pytest.mark.parametrize("command", ["analyze", "sn"])
@pytest.mark.parametrize("name", PROGRAMS)
def test_a_log_given_to_an_analysis_is_named_and_pointed_to_inspect(tmp_path, command, name):
    program = ran(tmp_path, PROGRAMS[name])
    plain = written(tmp_path, "Cycle,Max (kN),Min (kN)\n" + "".join(f"{n},{a},{b}\n" for n, a, b in PEAKS))
    for path in (plain, *([program.table] if name == "csv-log" else [program.place, *program.place.iterdir()])):
        result = labstair(command, path)
        assert (result.exit_code, "labstair inspect" in result.stderr) == (1, True), path


def test_the_columns_of_a_table_are_chosen_once(tmp_path):
    table = written(tmp_path, "t;Z;A;B\n" + "".join(f"{n};{2 * n};{a};{b}\n" for n, a, b in PEAKS), "a.txt")
    choose = "profiles", "csv-log", "--from", table, "-o", tmp_path / "frame.toml"
    assert "Its columns are: t; Z; A; B." in labstair(*choose).stderr
    columns = ("count=Z", "count_in=segments", "load_max=A", "load_min=B")
    assert "no unit of force" in labstair(*choose, *(f"--column={each}" for each in columns)).stderr
    assert labstair(*choose, *(f"--column={each}" for each in (*columns, "load_unit=kN"))).exit_code == 0
    assert tomllib.loads((tmp_path / "frame.toml").read_text())["options"]["pattern"] == "*.txt"
    assert reading(table, "--profile", tmp_path / "frame.toml") == (400, None, 8, -2)


@given(
    st.sampled_from(["MTS793|MPT\n", "Total Cycles,Elapsed Cycles,Step,F:Maximum (N),F:Minimum (N)\n", "N;F (kN)\n"]),
    st.text('0123456789.,;\t\n\r\0-e"kN (', max_size=200),
)
def test_anything_is_read_or_plainly_refused(tmp_path_factory, header, text):
    result = labstair("inspect", written(tmp_path_factory.mktemp("any"), header + text), "--json")
    assert "Internal error" not in result.output


@given(st.lists(st.floats(-1e9, 1e9), min_size=1, max_size=8), st.sampled_from([".10g", ".3f", ".0f", "+.2E", ".17g"]))
def test_the_quick_reader_gives_python_s_own_numbers(values, form):
    cells = [format(each, form) for each in values] + ["", "7", "-.5", "12."] * 10
    found = decimals_in("".join(f"x;{each};\n" for each in cells).encode(), ";", [1])[:, 0].tolist()
    assert [repr(each + 0) for each in found] == [repr(float(each or "nan") + 0) for each in cells]


@pytest.mark.parametrize("odd", ["1;2", "1;2;3;4", "1;1.2.3;", "1;-;", "1;2-3;", '1;"2";'])
def test_the_quick_reader_leaves_an_odd_line_to_the_other(odd):
    assert decimals_in(("1;2;\n" * 20 + f"{odd}\n").encode(), ";", [1]) is None
