import contextlib

import pytest
import xlsxwriter
from hypothesis import given, settings, strategies as st
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow

from labstair import LabstairError
from labstair.base import explanation
from labstair.files import read_cracks, read_series
from labstair.files.reading import TableOptions
from tests.files.saving import TESTS, as_text, read, workbook, written
from tests.support import SHARED, needs_shared, said

HEADERS = [
    ("stress", "outcome", "cycles"),
    ("Stress amplitude [MPa]", "Result", "Cycles to failure"),
    ("Sa (N/mm²)", "Status", "Nf"),
    ("σa / MPa", "Remarks", "N"),
    ("stress_mpa", "Failure/Runout", "n_cycles"),
    ("Last [Mpa]", "Ergebnis", "Lastspielzahl"),
    ("Spannungs-\namplitude in MPa", "Bemerkung", "Schwingspiele N [-]"),
    ("응력진폭(MPa)", "시험 결과", "파단 반복수(회)"),
    ("Contrainte", "Résultat", "Durée"),
    ("V1", "V2", "V3"),
    (),
]
WORDS = [
    ("failure", "runout"),
    ("Failed", "Run-Out"),
    ("F", "RO"),
    ("X", "O"),
    ("nio", "i.O."),
    ("Bruch", "kein Bruch"),
    ("Riss", "Durchläufer"),
    ("파단", "미파단"),
    ("broken", "not broken"),
    ("", "RO"),
    ("1", "0"),
    ("0", "1"),
    ("TRUE", "FALSE"),
]
NUMBERS = [
    (str, str),
    ("{:.3f}".format, "{:.1f}".format),
    ("{:e}".format, "{:E}".format),
    (str, "{:,}".format),
    (lambda x: f"{x:.2f}".replace(".", ",\u200b"), lambda n: f"{n:,}".replace(",", ".")),
    (lambda x: f"{x:.1f}".replace(".", ","), lambda n: f"{n:,}".replace(",", "\u00a0")),
    (lambda x: f"{x} MPa", lambda n: ">2x10^6" if n == 2e6 else str(n)),
]
TITLES = [
    [],
    [["Fatigue test of S45C, series 2"], []],
    [["Material:", "S45C"], ["Stress ratio", "-1"], ["Run-out cycles", "2000000"], ["Load", "axial"], []],
    [["# stress in MPa, life in cycles"], ["# 2024-05-01"]],
]


@settings(max_examples=200, derandomize=True, deadline=None)
@given(
    *map(st.sampled_from, (HEADERS, WORDS, NUMBERS, TITLES, ",;\t", ("utf-8", "utf-8-sig", "utf-16", "utf-16-le"))),
    st.permutations(range(3)),
    st.booleans(),
)
def test_every_ordinary_way_of_saving_gives_the_same_specimens(
    tmp_path_factory, header, words, numbers, title, separator, encoding, order, numbered
):
    rows = [[numbers[0](stress), words[not failed], numbers[1](cycles)] for stress, failed, cycles in TESTS]
    rows = [[row[place] for place in order] for row in ([header] if header else []) + rows]
    if numbered:
        rows = [[number or "No.", *row] for number, row in enumerate(rows, 0 if header else 1)]
    path = written(tmp_path_factory.getbasetemp(), as_text(title + rows, separator), encoding=encoding)
    assert read(path) == TESTS


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_a_laboratory_s_workbook(tmp_path, suffix):
    title = [["Wöhlerversuch"], [], ["Werkstoff", "42CrMo4"], ["Frequenz", 50], ["R", -1], [], ["Prüfer", "N"], [], []]
    header = [
        ["", "Probe", "Last\n[Mpa]", "Mittelspannung", "Lastspielzahl", "Ergebnis"],
        [""] * 5 + ["Bruch", "kein Bruch"],
    ]
    rows = [["", f"P{n}", s, 0, n if f else ">2.000.000", "x" * f, "x" * (not f)] for s, f, n in TESTS]
    foot = [[], ["", "Mittelwert", 308.1, "", 1022322], ["", "geprüft am 3.5."]]
    path = workbook(tmp_path / f"t.{suffix}", Deckblatt=[["Bericht", 7]], Daten=title + header + rows + foot)
    assert read(path) == TESTS
    assert "sheet Daten, rows 12 to 16" in said(read_series(path).reading)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("stress outcome cycles\n300 failure 1e5\n280 run out 2e6\n", [(300, True, 1e5), (280, False, 2e6)]),
        (
            "Stress [MPa]  Cycles to failure  Result\n300  1e5  F\n280  2e6  RO # stopped\n",
            [(300, True, 1e5), (280, False, 2e6)],
        ),
        ("Stress (MPa) Cycles Result\n300 1e5 failure\n280 2e6 runout\n", [(300, True, 1e5), (280, False, 2e6)]),
        (
            "stress  cycles  outcome\n   300          failure\n   280     2e6   runout\n",
            [(300, True, None), (280, False, 2e6)],
        ),
        ("stress outcome cycles\n failure 94000\n runout 300000\n", [(None, True, 94e3), (None, False, 3e5)]),
        ("stress outcome cycles\n300 failure\n280 runout\n", [(300, True, None), (280, False, None)]),
        (",failure,94000\n,runout,300000\n", [(None, True, 94e3), (None, False, 3e5)]),
        ("300,failure,\n280,runout,\n", [(300, True, None), (280, False, None)]),
        ("# stress cycles runout\n300 1e5 0\n280 2e6 1\n", [(300, True, 1e5), (280, False, 2e6)]),
        (
            "| stress | outcome |\n|---|---|\n| 300 | failure |\n| 280 | runout |\n",
            [(300, True, None), (280, False, None)],
        ),
        ('"stress" "outcome"\n"1" 300 "failure"\n"2" 280 "runout"\n', [(300, True, None), (280, False, None)]),
        ("stress\t\toutcome\n300\t\t\tfailure\n280\t\trunout\n", [(300, True, None), (280, False, None)]),
        ("stress, outcome, cycles\n, failure, 9.4E+04\n", [(None, True, 94e3)]),
        ("stress,Status (1=runout; 0=failure)\n300,0\n", [(300, True, None)]),
        ("# 0 = Bruch, 1 = Durchläufer\n300 0\n280 1\n", [(300, True, None), (280, False, None)]),
        (
            "stress,cycles\n300,1e5\n280,2e6 (RO)\n270,run-out\n",
            [(300, True, 1e5), (280, False, 2e6), (270, False, None)],
        ),
        ("Sa;N;Bruchort\n300;1e5;Kerbe\n280;1e7;Durchläufer\n", [(300, True, 1e5), (280, False, 1e7)]),
        ("S,Result\n300,broke at the fillet\n280,no failure at 1e7\n", [(300, True, None), (280, False, None)]),
        ("Stress at 1e7 cycles [MPa],Cycles (max 1e7),Result\n300,125000,F\n", [(300, True, 125e3)]),
        ("Level,Failures,Runouts\n350,,2\n375,1,0\n", [(350, False, None)] * 2 + [(375, True, None)]),
        ("cycles\n150,000\n98,500\n", [(None, True, 150e3), (None, True, 98.5e3)]),
        ("stress,failed\n300,1\n300,0\n", [(300, True, None), (300, False, None)]),
        ("stress,runout\n300,F\n300,T\n", [(300, True, None), (300, False, None)]),
        (
            "stress,censor,cycles\n300,1,1e5\n280,0,5000231\n290,0,5000107\n",
            [(300, True, 1e5), (280, False, 5000231), (290, False, 5000107)],
        ),
        ("S;Bruch;N\n300;x;100.000\n280;;5.000.231\n", [(300, True, 1e5), (280, False, 5000231)]),
        (
            "응력,파단여부,반복수\n300,O,1e5\n280,X,1e7\n270,X,1e7\n",
            [(300, True, 1e5), (280, False, 1e7), (270, False, 1e7)],
        ),
        ("stress;outcome\n980;runout\n1.020;failure\n", [(980, False, None), (1020, True, None)]),
        ("stress;outcome\n0,98;runout\n1,020;failure\n", [(0.98, False, None), (1.02, True, None)]),
        ("Stress [ksi],outcome,Life (kilocycles)\n10,F,94.125\n", [(68.94757293168, True, 94_125)]),
        ("stress,outcome,cycles\nkgf/mm²,-,x10^4\n10,F,9.5\n", [(98.0665, True, 95_000)]),
        ("Sa;Ergebnis;Lastspiele in Mio.\n300;Bruch;1,25\n", [(300, True, 1_250_000)]),
        ("Load [kN],Stress [MPa],Mean stress,outcome,log N\n12,300,0,failure,5\n", [(300, True, 1e5)]),
        ("id,stress,outcome\n#1,300,failure\n#2,280,runout\n", [(300, True, None), (280, False, None)]),
        ("stress,outcome\n300,failure\n#290,failure\n280,runout\n300,\n", [(300, True, None), (280, False, None)]),
        ("stress,outcome,valid\n300,failure,no\n280,runout,yes\n", [(280, False, None)]),
        ("order,stress,outcome\n2,280,runout\n1,300,failure\n", [(300, True, None), (280, False, None)]),
        ("stress,outcome,quantity\n300,failure,2\n280,runout,0\n", [(300, True, None)] * 2),
        ('stress,outcome,note\n300,failure,"\n280,runout,"\n', [(300, True, None), (280, False, None)]),
        ('stress,outcome,note\n300,failure,"at the\nfillet"\n', [(300, True, None)]),
        ("stress,cycles\n300,1e5\n280,>1e7\n", [(300, True, 1e5), (280, False, 1e7)]),
        ('[{"stress": 300, "outcome": "failure", "cycles": null}]', [(300, True, None)]),
    ],
)
def test_forms_of_table(tmp_path, content, expected):
    assert read(written(tmp_path, content)) == [pytest.approx(each) for each in expected]


@pytest.mark.parametrize(
    ("content", "words", "options", "first"),
    [
        ("stress,outcome\n300,1\n280,0\n", "--one-means", {"one_means": "runout"}, (300, False, None)),
        ("stress,censored,cycles\n300,1,1e5\n280,0,3e5\n", "--one-means", {"one_means": "failure"}, (300, True, 1e5)),
        (
            "stress,failed,cycles\n300,0,1e5\n280,1,1e7\n270,1,1e7\n",
            "The heading says so",
            {"one_means": "runout"},
            (300, True, 1e5),
        ),
        ("응력,파단\n300,O\n280,X\n", "--one-means", {"one_means": "runout"}, (300, True, None)),
        ("stress;outcome\n1.020;F\n1.040;F\n", "1.02 or 1020", {"decimal": ","}, (1020, True, None)),
        ("stress;outcome;kilocycles\n300;F;94,125\n", "--decimal", {"decimal": ","}, (300, True, 94_125)),
        ("stress,cycles\n280,1e7\n300,1e5\n", "--runout 10000000", {"runout": 1e7}, (280, False, 1e7)),
        ("stress,cycles\n280,2e6\n280,2e6\n270,1e7\n270,1e7\n", "--runout 2000000", {"runout": 2e6}, (280, False, 2e6)),
        (
            "Nominal stress,True stress,outcome\n300,310,F\n",
            "--columns stress=A",
            {"columns": {"stress": "true stress"}},
            (310, True, None),
        ),
        ("7 300 1e5 F\n3 280 2e6 RO\n", "--columns", {"columns": {"stress": "B", "cycles": "3"}}, (300, True, 1e5)),
        ("Napeti,cycles,outcome\n300,1e5,F\n", "stress=A", {"columns": {"stress": "A"}}, (300, True, 1e5)),
        (
            "Lives in thousands\nstress,outcome,cycles\n300,F,2\n",
            "--units",
            {"units": ("kilocycles",)},
            (300, True, 2000),
        ),
        ("stress,outcome,cycles [10 5]\n300,F,2\n", "--units", {"units": ("kilocycles",)}, (300, True, 2000)),
    ],
)
def test_an_ambiguity_is_named_and_its_option_settles_it(tmp_path, content, words, options, first):
    with pytest.raises(LabstairError) as refusal:
        read(written(tmp_path, content))
    assert words in said(explanation(refusal.value))
    assert read(tmp_path / "t.csv", **options)[0] == first


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("ca. 300,failure,", r"row 3, column A \(stress\): 'ca. 300'"),
        ("#N/A,failure,", "row 3, column A"),
        (",failure,", "row 3, column A.*missing"),
        ("-300,failure,", "row 3, column A"),
        ("300,broke?,", r"row 3, column B \(outcome\): 'broke\?'"),
        ("300,failed in the grip,", "row 3, column B"),
        ("300,run-out then broke,", "row 3, column B"),
        ("300,not failed yet,", "row 3, column B"),
        ("300,5,1e5,failure", "row 3, column D"),
        ("300,-1,", "row 3, column B"),
        ("300,1,", "row 3, column B"),
        ("300,,150000", "row 3, column B.*missing"),
        ("300,failure,>1e6", "row 3, column B"),
        ("300,failure,inf", "row 3, column C"),
        ("300,failure,150,000", "row 3, column D"),
        ("300,failure,12 h", "row 3, column C"),
        ("Stress [ksi],Result,Life", "row 3"),
    ],
)
def test_a_bad_cell_is_named(tmp_path, rows, words):
    with pytest.raises(LabstairError, match=words):
        read(written(tmp_path, f"stress,outcome,cycles\n280,runout,2e6\n{rows}\n300,failure,1e5\n"))


def test_what_was_inferred_is_said_with_the_result(tmp_path):
    series = read_series(written(tmp_path, "Double Amplitude [N];N\n9000;1e5\n8000;1e7\n8000;1e7\n", encoding="utf-16"))
    assert (series.unit, said(series.reading)[:27]) == ("N", "utf-16 text with semicolons")
    assert [each.code for each in series.cautions] == ["outcomes_inferred", "not_amplitudes"]


def test_two_sheets_with_tables_need_a_choice(tmp_path):
    path = workbook(tmp_path / "t.xlsx", A=[["stress", "outcome"], [1, "F"]], B=[["stress", "outcome"], [2, "F"]])
    with pytest.raises(LabstairError, match=r'one of: A, B\. \(sheet="A"'):
        read(path)
    assert read(path, sheet="b") == read(path, sheet="2") == [(2, True, None)]


def test_a_merged_level_holds_for_each_of_its_rows(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 1, ["outcome", "F", "RO"])
        sheet.write(0, 0, "stress")
        sheet.merge_range(1, 0, 2, 0, 300)
    assert read(tmp_path / "t.xlsx") == [(300, True, None), (300, False, None)]


@pytest.mark.timeout(20)
@pytest.mark.parametrize(
    "content", ["1" + " " * 1_000_000 + "#x", "stress,outcome\n" + "1" * 100_000 + ",F", "1," * 2000], ids=len
)
def test_a_monstrous_line_gets_a_short_answer(tmp_path, content):
    with pytest.raises(LabstairError) as refusal:
        read(written(tmp_path, content))
    assert len(str(refusal.value)) < 500


def test_past_the_limits(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        book.add_worksheet().write(1_000_000, 16_000, 1)
    for path in (tmp_path / "t.xlsx", written(tmp_path, "1,F\n" * 260_000), written(tmp_path, "x" * 20_000_001, "x")):
        with pytest.raises(LabstairError, match="over the limit"):
            read(path)


@settings(max_examples=200, derandomize=True, deadline=None)
@given(
    st.sampled_from([b"", b"stress,outcome,cycles\n", b"N a\n", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b'{"a":[{"N":']),
    st.lists(st.sampled_from([*b'1 0 1.250 2,5 >2e6 F RO x stress N # " , , ; }]} \xff'.split(), b" ", b"\n", b"\n"])),
)
def test_anything_is_read_or_plainly_refused(tmp_path_factory, start, parts):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_bytes(start + b"".join(parts))
    for reader in (read_series, read_cracks):
        with contextlib.suppress(LabstairError):
            assert reader(path).reading


def test_crack_readings(tmp_path):
    content = "Probe;Zyklen (x1000);Risslänge [µm]\nA;20;1500\n;10;900\nB;10;0\nB;20;1200\n"
    curves = read_cracks(written(tmp_path, content, encoding="cp1252")).curves
    assert [(c.name, c.cycles, c.lengths) for c in curves] == [("A", (1e4, 2e4), (0.9, 1.5)), ("B", (2e4,), (1.2,))]
    with pytest.raises(LabstairError, match="crack readings"):
        read(tmp_path / "t.csv")
    with pytest.raises(LabstairError, match=r"row 4.*start again"):
        read_cracks(written(tmp_path, "cycles,a\n1e4,1\n2e4,2\n1.5e4,1\n"))


@needs_shared
@pytest.mark.parametrize(
    ("name", "specimens", "failures", "first"),
    [
        ("pylife_fatigue-data-fractures.csv", 30, 22, (284.39285, True, 1369000)),
        ("pylife_fatigue-data-plain.csv", 30, 22, (284.39285, True, 1369000)),
        ("equinor_datafile.txt", 125, 115, (380, True, 34200)),
        ("rise_fatlimnytt.txt", 20, 10, (1.686399, True, None)),
        ("rise_C3R_1.txt", 11, 7, (438.745, True, 497)),
    ],
)
def test_other_people_s_files_need_no_option(name, specimens, failures, first):
    found = read(SHARED / "field-files" / name)
    assert (len(found), sum(failed for _, failed, _ in found), found[0]) == (specimens, failures, first)


@needs_shared
def test_virkler_s_file_does_not_say_that_it_counts_kilocycles():
    path = SHARED / "field-files" / "VirklerData.csv"
    with pytest.raises(LabstairError, match='units="kilocycles"'):
        read_cracks(path)
    curves = read_cracks(path, TableOptions(units=("kilocycles",))).curves
    assert (len(curves), curves[0].cycles[0], round(curves[0].lengths[0], 2)) == (68, 20_000, 9.87)


@pytest.mark.parametrize(("rows", "columns"), [(1_000_000, 16_000), (100_000, 1000), (10**12, 1)])
def test_a_small_ods_file_of_repeated_cells_is_refused_before_it_is_unfolded(tmp_path, monkeypatch, rows, columns):
    sheet, row = Table(name="t"), TableRow(numberrowsrepeated=rows)
    row.addElement(TableCell(valuetype="float", value=1, numbercolumnsrepeated=columns))
    sheet.addElement(row)
    book = OpenDocumentSpreadsheet()
    book.spreadsheet.addElement(sheet)
    book.save(tmp_path / "t.ods")
    monkeypatch.setattr("labstair.files.reading._workbook.CalamineWorkbook", None)  # it would take gigabytes
    with pytest.raises(LabstairError, match="limit"):
        read(tmp_path / "t.ods")
