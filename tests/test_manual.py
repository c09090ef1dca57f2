"""The manual's examples run, and its pages agree with the program. Those on files and drivers have their own tests."""

import contextlib
import inspect
import re
import runpy
import shlex
from pathlib import Path

import msgspec
import pytest

import labstair as python
from labstair.base import Code, shipped
from labstair.machine import Profile
from labstair.machine.logs import LogOptions
from labstair.store import read_record
from tests import published
from tests.support import CRACK, ROOT, labstair, launched, new_campaign, posix_only, table_of, wait_for

PATHS = [ROOT / "README.md", *(each for each in (ROOT / "docs").rglob("*.md") if each.name != "index.md")]
PAGES = {path.relative_to(ROOT).as_posix().removeprefix("docs/"): path.read_text(encoding="utf-8") for path in PATHS}


def blocks(page, language):
    return re.findall(rf"(?s)```{language}\n(.*?)```", PAGES[page])


def commands(page):
    lines = "".join(blocks(page, "sh")).splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("labstair")]


def succeeds(*arguments):
    result = labstair(*arguments)
    assert result.exit_code == 0, (arguments, result.output)
    return result.stdout


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path):
    with contextlib.chdir(tmp_path):
        yield


def test_the_written_pages_are_current():
    for name, page in runpy.run_path(ROOT / "docs" / "reference.py")["PAGES"].items():
        assert PAGES[f"reference/{name}"] == page()


def test_ci_runs_the_readme_s_test_command():
    assert blocks("README.md", "sh")[1] in (ROOT / ".ci" / "run").read_text()


def test_every_link_leads_somewhere_and_the_readme_links_every_page():
    for path, text in zip(PATHS, PAGES.values(), strict=True):
        links = {(path.parent / target).resolve() for target in re.findall(r"\]\(([^)#]+)(?:#[^)]*)?\)", text)}
        assert [each for each in links if not each.exists()] == [], path
        assert path != PATHS[0] or links >= {each.resolve() for each in PATHS[1:]}


def test_every_page_that_the_code_names_exists():
    sources = [path for folder in ("labstair", "drivers", "profiles") for path in (ROOT / folder).rglob("*.*")]
    named = {
        each
        for path in sources
        for each in re.findall(rb"docs/([\w/-]+\.md)", path.read_bytes())
        if path.suffix != ".pyc"
    }
    assert {each.decode() for each in named} <= PAGES.keys()


def test_every_notice_code_is_documented():

    listed = re.findall(r"`(\w+)`", PAGES["reference/json.md"].partition("## Notice codes")[2])
    assert sorted(listed) == sorted(Code)


def test_the_python_page(tmp_path, capsys):
    page = PAGES["reference/python.md"]
    for name in python.__all__:
        found = getattr(python, name)
        members = inspect.signature(found).parameters if inspect.isfunction(found) else getattr(found, "__dict__", ())
        words = {name, *(each for each in members if each[0] != "_")} - {"path", "series"}
        assert [each for each in words if not re.search(rf"`{each}(\(\))?`", page)] == []
    new_campaign(tmp_path / "steel.db", phases="jsme14")
    succeeds("run", "steel.db", "--headless", "--auto-mount", "--speed", 1e7)
    analyses, levels = blocks("reference/python.md", "python")
    exec(analyses, {})
    assert re.search("(?s)MPa\n.*simulated SIMULATED", capsys.readouterr().out)
    exec(levels, {})
    best, bound = map(float, capsys.readouterr().out.split()[:2])
    assert 150 < bound < best < 300


def test_the_readme_s_result(tmp_path):
    (tmp_path / "s34mnv.csv").write_text(table_of(published.S34MNV))
    printed = succeeds("analyze", "s34mnv.csv", "--units", "MPa")
    assert " ".join(blocks("README.md", "text")[0].split()) in " ".join(printed.split())


def test_the_tutorial(tmp_path):
    new, run, analyze, report, *closer = commands("tutorial.md")
    succeeds(*new)
    succeeds(*run, "--headless", "--auto-mount", "--speed", 1e8)
    assert re.search(r"(?s)12 specimens.*NOT VALID.*Assured strength\s+2[12]\d\.", succeeds(*analyze))
    assert "steel.html" in succeeds(*report)
    printed = [succeeds(*line, *(["--speed", 1e8] if line[0] == "run" else [])) for line in closer][-1]
    assert " ".join(blocks("README.md", "text")[1].split()) in " ".join(printed.split())
    assert "assures 260.9 MPa" in PAGES["tutorial.md"]


def test_the_page_on_requirements():
    __, run, analyze = (succeeds(*line) for line in commands("how-to/meet-a-requirement.md"))
    assert "Required 180 MPa: MET" in run
    assert "NOT MET: 300 MPa" in analyze


def test_every_key_and_machine_is_documented():
    for field in msgspec.inspect.type_info(Profile).fields:
        for key in [f"{field.name}.{inner.name}" for inner in getattr(field.type, "fields", ())] or [field.name]:
            assert f"`{key}`" in PAGES["reference/profiles.md"]
    assert all(f"`{name}`" in PAGES["how-to/connect-a-machine.md"] for name in shipped("machines"))


def test_the_readme_s_commands(tmp_path):
    new, run, *rest = commands("README.md")
    # A test has no terminal, so the form's answers and the operator's part are given as options.
    succeeds(*new, "--example", "s34mnv", "--specimens", 4)
    succeeds(*run, "--headless", "--auto-mount")
    # Nor need it have a browser to print with.
    assert all(succeeds(*(word.replace(".pdf", ".html") for word in each)) for each in rest)


def test_the_planning_page(tmp_path):
    (tmp_path / "plan.toml").write_text(blocks("how-to/plan-a-campaign.md", "toml")[0])
    succeeds("new", "steel.db", "--plan", "plan.toml")
    assert read_record(tmp_path / "steel.db").plan.start == 283
    (plan,) = commands("how-to/plan-a-campaign.md")
    assert "adaptive" in succeeds(*plan, "--campaigns", 200, "--specimens", 10)


@posix_only
def test_the_machines_page(tmp_path):
    *checks, simulate, run = commands("how-to/connect-a-machine.md")
    assert "SIMULATED" in [succeeds(*each) for each in checks][-1]
    new_campaign(tmp_path / "steel.db", specimens=1)
    with launched(*simulate):
        wait_for((tmp_path / "rig").exists)
        succeeds(*run, "--headless", "--auto-mount")
    assert (tmp_path / "truth.csv").read_text().splitlines()[1] == "283,failure,863303"


def test_the_page_on_a_maker_s_program(tmp_path):
    new, simulate, run, inspect_ = commands("how-to/follow-a-program.md")
    succeeds(*new)
    with launched(*simulate, "--speed", 1e6):
        wait_for(lambda: list(tmp_path.glob("frame/*")))
        succeeds(*run, "--headless", "--auto-mount")
    assert "863,303" in succeeds(*inspect_)
    assert all(f"`{key}`" in PAGES["how-to/follow-a-program.md"] for key in LogOptions.__struct_fields__)


def test_the_lives_page(tmp_path):
    new_campaign(tmp_path / "steel.db", phases="jsme14")
    new_campaign(tmp_path / "plates.db", specimens=3, crack_every=10**7, **CRACK)
    for name in ("steel.db", "plates.db"):
        succeeds("run", name, "--headless", "--auto-mount", "--speed", 1e7)
    rows = (f"{n},{k},{9 + (0.9 + n / 10) * (k / 50) ** 2}\n" for n in (1, 2, 3) for k in range(20, 220, 20))
    (tmp_path / "virkler.csv").write_text("specimen,cycles,length\n" + "".join(rows))
    (tmp_path / "readings.csv").write_text("specimen,cycles,length\nS01,10000,1\nS01,20000,2\nS01,30000,4\n")
    assert all(succeeds(*each) for each in commands("how-to/analyse-lives.md"))


def test_the_page_on_languages():
    printed = [succeeds(*line) for line in commands("how-to/use-another-language.md")]
    assert '<html lang="ko">' in Path("steel.html").read_text("utf-8")
    assert re.search(r"(?s)de +Deutsch +\S+de\.po.*fr +fr +\S+fr\.po.*한국어", printed[-1])


def test_the_page_on_stations():
    for line in commands("how-to/use-several-stations.md"):
        succeeds(*line)
    assert "Station hall" in Path("status.html").read_text("utf-8")


def test_the_papers_are_repeated():
    page = "how-to/repeat-the-papers.md"
    for name, table in zip(("s34.csv", "bronze.csv"), blocks(page, "csv"), strict=True):
        Path(name).write_text(table)
    # A hold for each crack reading takes real time.
    fewer = {
        "scm415": ["--life-specimens", 3, "--crack-every", 80_000],
        "scm415-nc": ["--life-specimens", 4, "--crack-every", 10_000],
        "ss41": ["--life-specimens", 3, "--crack-every", 25_000],
    }
    lines = [line + fewer.get(line[-1], []) for line in commands(page)]
    said = " ".join(" ".join(succeeds(*line) for line in lines).split())
    wanted = (
        "275.2 MPa by Dixon-Mood",
        "lasts 2.66 times",
        "lasts 3.95 times",
        "S = 316.13 - 42.12",
        "S = 329.21 - 41.17",
        "S = 367.92 - 48.05",
        "S = 378.57 - 45.3",
        "share no level",
        "C tied 5.2",
    )
    assert [each for each in wanted if each not in said] == []
    assert len([*Path("s34-charts").iterdir(), *Path("12cr-charts").iterdir()]) == 5
    assert all(each in Path("ss41.html").read_text("utf-8") for each in ("Prediction, m alone", "Initiation and"))
    assert "Scatter that matters most" in Path("monte-carlo.html").read_text("utf-8")
