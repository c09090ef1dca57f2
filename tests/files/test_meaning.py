"""Generated tables that are easy to read and easy to misunderstand: each is read rightly, or its trouble is named."""

import json
import random
import re
import shlex
from itertools import pairwise

import numpy as np
import pytest

import labstair as python
from labstair.base import parted
from labstair.files import read_series
from labstair.present.strength import strength_warnings
from tests.files.saving import as_text, workbook, written
from tests.files.test_accounting import PLAN
from tests.mixed_tables import ARRANGEMENTS, Material, mixed_table
from tests.support import labstair, posix_only

SEEDS = range(4)
HEAD = ["Stress (MPa)", "Cycles", "Result"]


def specimens(seed, factor=1):
    """Nine finite lives and three run-outs, as rows under HEAD."""
    chance = random.Random(seed)
    levels = [460, 420, 380] * 3
    lives = [round(factor * 2e5 * (s / 400) ** -9 * 10 ** chance.gauss(0, 0.1), -3) for s in levels]
    rows = [[s, int(n), "failure"] for s, n in zip(levels, lives, strict=True)]
    return rows + [[s, 10_000_000, "runout"] for s in (330, 320, 320)]


def marked(failure, runout):
    return lambda seed: [HEAD, *([s, n, failure if r == "failure" else runout] for s, n, r in specimens(seed))]


def starred(*footnote):
    return lambda seed: [HEAD[:2], *([s, f"{n}{'*' * (r == 'runout')}"] for s, n, r in specimens(seed)), [*footnote]]


def titled(title, unit):
    return lambda seed: [[title], HEAD, *([s, n / unit, r] for s, n, r in specimens(seed))]


def with_column(heading, entry):
    return lambda seed: [[*HEAD, heading], *([*row, entry(n, row)] for n, row in enumerate(specimens(seed)))]


def two_series(heading, entry):
    def rows(seed):
        both = ((side, row) for side in (0, 1) for row in specimens(seed + 9 * side, 1 + 4 * side))
        return [[*HEAD, heading], *([*row, entry(side, n, row)] for n, (side, row) in enumerate(both))]

    return rows


def sections(first, second):
    return lambda seed: [HEAD, *first, *specimens(seed), second, *specimens(seed + 9, 5)]


def changed(index, factor):
    return lambda seed: [
        HEAD,
        *([s, n * factor if i in index else n, r] for i, (s, n, r) in enumerate(specimens(seed))),
    ]


def retested(name):
    def rows(seed):
        return [*with_column("Specimen", lambda n, row: f"P{n}")(seed), [460, 21_000, "failure", name]]

    return rows


def remarked(last):
    def rows(seed):
        table = [[*HEAD, "Remark", "Specimen"], *([*row, "", f"P{n}"] for n, row in enumerate(specimens(seed)))]
        return [*table, last]

    return rows


def beside(*gap):
    def rows(seed):
        notes = [["Evaluation"], ["mean", 335], ["run-outs", 3], ["step", 10]]
        table = [HEAD, *specimens(seed)]
        return [[*row, *gap, *notes[n]] if n < len(notes) else row for n, row in enumerate(table)]

    return rows


# They are read as `specimens` has them, at once or by the first line that is offered.
READ = {
    "a letter beside a word": marked("R", "non rompu"),
    "a negated word": marked("Bruch", "k. Bruch"),
    "two words for a failure": lambda seed: [
        HEAD,
        *([s, n, "broken" if s > 450 else r] for s, n, r in specimens(seed)),
    ],
    "two letters": marked("C", "S"),
    "stars and a footnote": starred("* not broken"),
    "stars alone": starred(),
    "arrows": lambda seed: [[str(cell).replace("*", "→") for cell in row] for row in starred()(seed)],
    "a factor in the title": titled("Prove di fatica (cicli x 1000)", 1000),
    "a title that names the cycles": titled("Essais, durées en milliers de cycles", 1000),
    "a title with the run-out count": titled("Run-out at 10 million cycles, specimen 8 x 1200", 1),
    "run-outs that were stopped": with_column("Remark", lambda n, row: "abgebrochen bei 10 Mio" * (n > 8)),
    "not in the grip": with_column("Remark", lambda n, row: "no grip failure" * (n == 2)),
    "thousands in the title": titled("Lives in thousands of cycles", 1000),
    "millions in the title": titled("Lastwechsel in Mio", 1e6),
    "notes beside the table": beside(""),
    "remarks on the failures": with_column("Remark", lambda n, row: "at the fillet" * (n in (1, 4))),
    "hours": with_column("Hours", lambda n, row: round(row[1] / 180_000)),
    "one ratio": with_column("Smin (MPa)", lambda n, row: row[0] / 10),
    "names by level": with_column("Specimen", lambda n, row: f"{row[0]}-{n}"),
    "a title over each region": lambda seed: [HEAD, ["Zeit"], *specimens(seed)[:9], ["Dauer"], *specimens(seed)[9:]],
}
# The notice, and what it must name.
NAMED = {
    "run-outs in millions": (changed((9, 10, 11), 1e-6), "far_count", "11, 12, 13"),
    "a life in thousands": (changed((4,), 1e-3), "far_count", "Row 6"),
    "a life with three more zeros": (changed((0,), 1000), "far_count", "Row 2"),
    "two ratios": (two_series("Smin", lambda side, n, row: row[0] * (-1, 0.1)[side]), "series_pooled", "Column D"),
    "two mean stresses": (two_series("Mean stress", lambda side, n, row: 100 * side), "series_pooled", "column D"),
    "prefixes": (two_series("Specimen", lambda side, n, row: f"{'GP'[side]}-{n}"), "series_pooled", "Rows 14-25: P"),
    "section rows": (sections([["Ground"]], ["Peened"]), "series_pooled", "Rows 16-27: Peened"),
    "an empty row": (sections([], []), "series_pooled", "Rows 15-26"),
    "void": (with_column("Notiz", lambda n, row: "slipped, not valid" * (n == 3)), "invalid_counted", "Row 5"),
    "in the grip": (with_column("Location", lambda n, row: "grip" * (n == 3)), "invalid_counted", "Row 5"),
    "a remark by a short life": (remarked([380, 30_000, "failure", "prova nulla"]), "invalid_counted", "Row 14"),
    "a remark with a name": (remarked([460, 50_000, "failure", "P9 hochgesetzt", "Q1"]), "retested", "Row 14"),
    "tested again": (retested("P9"), "retested", "Row 14"),
    "tested again, and renamed": (retested("P9a"), "retested", "P9"),
}


def saved(tmp_path, rows, seed):
    if seed % 2:
        return workbook(tmp_path / "t.xlsx", tests=rows)
    return written(tmp_path, as_text(rows, ";" if seed else "\t"))


def offers(refusal):
    """Each command line that a refusal ends with, and what is said of it."""
    return [(said, shlex.split(line)) for said, line in re.findall(r"(?m)^(.*):\n  labstair (.*)$", refusal.stderr)]


def read_by(path, words):
    """The series that a command line's options give."""
    of_a_table = {f"--{each}" for each in ("rows", "where", "units", "outcomes", "columns", "runout")}
    return python.read(path, **{key[2:]: value for key, value in pairwise(words) if key in of_a_table})


def check_honest(path, said, words, every_row):
    found = read_by(path, words)._specimens
    counts = [each.cycles for each in found.observations]
    assert said.startswith(f"{found.counts};")
    assert f"{min(counts):,.0f} to {max(counts):,.0f} cycles" in said or min(counts) < 100
    assert ("leaves out" in said) == (len(counts) < every_row)
    assert "contradicted" not in [each.code for each in found.notes]


@posix_only
@pytest.mark.parametrize("kind", READ)
def test_it_is_read_rightly_or_the_first_line_offered_reads_it(tmp_path, kind):
    for seed in SEEDS:
        path, words = saved(tmp_path, READ[kind](seed), seed), []
        if (result := labstair("export", path, "-o", tmp_path / f"{seed}.csv")).exit_code:
            for said, line in offers(result):
                check_honest(path, said, line, 12)
            words = offers(result)[0][1]
        found = read_by(path, words)._specimens
        assert [[each.stress, each.cycles, each.failed] for each in found.observations] == [
            [s, n, r == "failure"] for s, n, r in specimens(seed)
        ]
        assert not parted(found.notes)[0]


@posix_only
@pytest.mark.parametrize("kind", NAMED)
def test_its_trouble_is_named_once_and_each_line_offered_gives_what_it_says(tmp_path, kind):
    make, code, named = NAMED[kind]
    for seed in SEEDS:
        path = saved(tmp_path, rows := make(seed), seed)
        (warning,) = parted(read_series(path).notes)[0]
        assert (warning.code, named in warning.text) == (code, True), warning.text
    refused = labstair("import", path, tmp_path / "c.db", *PLAN, "--phases", "life", "--runout", "1e7")
    assert bool(offers(refused)) == (code in ("far_count", "series_pooled"))
    for said, line in offers(refused):
        check_honest(path, said, line, sum(len(row) > 2 for row in rows[1:]))


def test_a_stated_reading_that_the_file_contradicts_is_followed_with_a_warning(tmp_path):
    path = saved(tmp_path, READ["thousands in the title"](0), 0)
    found = python.read(path, units="cycles")
    assert (max(found.cycles), found.notices[0].code) == (10_000, "contradicted")


def test_two_marks_are_not_one_outcome_where_nothing_shows_it(tmp_path):
    refused = labstair("analyze", written(tmp_path, "stress,result\n300,R\n280,non rompu\n290,R\n"))
    assert "both read as run-outs" in refused.stderr
    assert len(offers(refused)) == 3


def test_marks_that_the_steps_contradict_are_refused(tmp_path):
    steps = Material(5e6).staircase(np.random.default_rng(1), 14)
    rows = "".join(f"{each.stress},{'runout' if each.failed else 'failure'}\n" for each in steps)
    refused = labstair("analyze", written(tmp_path, f"stress,result\n{rows}"))
    assert [line[-1] for _, line in offers(refused)] == [
        "runout=failure,failure=runout",
    ]


def test_no_run_out_count_is_inferred_that_every_failure_exceeds(tmp_path):
    assert read_series(saved(tmp_path, NAMED["run-outs in millions"][0](0), 0)).runout is None


def test_any_number_of_grades_is_named_and_a_second_column_of_them_is_not(tmp_path):
    rows = [[*row, f"G{n}x", f"H{n}y"] for n in range(15) for row in specimens(n, 1 + n)[:3]]
    (warning,) = parted(read_series(saved(tmp_path, [[*HEAD, "Sorte", "Schmelze"], *rows], 0)).notes)[0]
    assert "15 different entries" in warning.text


def test_notes_that_touch_the_table_are_no_series(tmp_path):
    assert not parted(read_series(saved(tmp_path, beside()(0), 0)).notes)[0]


def test_a_log_is_named_before_its_columns_are_asked_for(tmp_path):
    counts = [*range(1, 11), *range(20, 101, 10), 200, 300, 300, 400]
    rows = [["Cycle", "Force maximum (kN)", "Force minimum (kN)"], *([n, 12 + n % 7 / 100, 1.2] for n in counts)]
    refused = labstair("sn", saved(tmp_path, rows, 0))
    assert ("log of one test" in refused.stderr, offers(refused)) == (True, [])


def test_lives_alone_are_parted_by_a_column(tmp_path):
    rows = [["Cycles", "Batch"], *([row[1], name] for name in "ABC" for row in specimens(1)[:6])]
    path = saved(tmp_path, rows, 0)
    assert [
        each["value"] for each in json.loads(labstair("life", path, "--by", "Batch", "--json").stdout)["series"]
    ] == [*"ABC"]
    assert "Batch A, Batch B, Batch C" in labstair("compare", path, "--by", "Batch").stdout


@pytest.mark.parametrize("arrangement", ARRANGEMENTS)
def test_a_clean_mixed_table_gives_its_staircase_s_mean_and_at_most_two_warnings(tmp_path, arrangement):
    random = np.random.default_rng(2)
    for _ in range(5):
        text, rows = mixed_table(random, arrangement)
        whole, alone = (python.analyze(python.read(written(tmp_path, text), rows=each)) for each in (None, rows))
        assert whole.mean == pytest.approx(alone.mean)
        assert len(parted(strength_warnings(whole._analysis))[0]) <= 2
    assert "The staircase is in rows" in labstair("analyze", written(tmp_path, text)).stdout


@pytest.mark.parametrize("error", [0.002, 0.005])
def test_measured_stresses_give_the_staircase_and_the_slope_of_their_levels(tmp_path, error):
    random = np.random.default_rng(4)
    for _ in range(5):
        text = mixed_table(random, "lives before")[0]
        measured = re.sub(r"(?m)^\d+", lambda level: f"{int(level[0]) * (1 + random.uniform(-error, error)):.1f}", text)
        exact, found = (python.read(written(tmp_path, each, f"{len(each)}.csv")) for each in (text, measured))
        assert python.analyze(found).mean == pytest.approx(python.analyze(exact).mean, abs=1)
        in_the_line = [
            [used for _, used, _ in python.fit_sn(e, model="woehler")._analysis.uses] for e in (exact, found)
        ]
        assert in_the_line[0] == in_the_line[1]


def test_a_column_that_names_the_two_regions_is_no_second_series(tmp_path):
    head, *rows = mixed_table(np.random.default_rng(1), "lives before")[0].split()[1:]
    kinds = "".join(f"{row},{'finite life' if n < 6 else 'staircase'}\n" for n, row in enumerate(rows))
    assert not parted(read_series(written(tmp_path, f"Stress {head},Kind\n{kinds}")).notes)[0]


@pytest.mark.parametrize("other", ["failure.", "broken"])
def test_a_second_spelling_among_finite_lives_is_the_same_outcome(tmp_path, other):
    rows = [[s, n, other if s > 450 else result] for s, n, result in specimens(0)[:9]]
    assert all(python.read(saved(tmp_path, [HEAD, *rows], 0)).failed)


def test_sorted_lives_at_one_measured_level_are_no_log(tmp_path):
    rows = [[400 + n % 5 / 4, round(140_000 * 1.04**n + n**3)] for n in range(20)]
    assert len(python.read(saved(tmp_path, [HEAD[:2], *rows], 0)).cycles) == 20


def test_a_stress_a_hair_from_its_level_is_on_it(tmp_path):
    levels = "514X 490O 514.3X 490O 514O 538X 514.4X 490X 466O 490O 514X 497O 514X"
    rows = "".join(f"{each[:-1]},{each[-1]}\n" for each in levels.split())
    (off,) = (
        e.text for e in python.analyze(written(tmp_path, f"stress,result\n{rows}")).notices if e.code == "off_level"
    )
    assert re.findall(r"row \d+", off) == ["row 13"]


def test_one_piece_of_advice_is_given_once(tmp_path):
    path = written(tmp_path, "stress,result\n300,F\n271,RO\n288,F\n262,RO\n279,RO\n305,F\n")
    assert labstair("analyze", path).stdout.count("(--step)") == 1
