"""Several stations in one campaign."""

import contextlib
import csv
import itertools
import json
import random
import subprocess

import numpy as np
import pytest

import labstair as python
from labstair import LabstairError
from labstair.analysis import Observation, SeriesData, series_of
from labstair.analysis.strength import analyse_strength
from labstair.campaign import Change, StationChange, actions, amend, next_level
from labstair.control import RunOptions, Stage, ports_given, running
from labstair.machine.host import Cable
from labstair.stats.strength import RULES, Claim, Step, Week, calibrate, lower_bounds, on_stations, posterior
from labstair.store import read_record
from tests.support import (
    blank_record,
    command,
    labstair,
    new_campaign,
    posix_only,
    said,
    served,
    simulator,
    then,
    wait_for,
)


def mounted(record, station):
    there = record.at(station)
    return then(record, actions.mount(there, actions.nominal_values(there)))


def ended(record, station, mark):
    values = {"X": {"outcome": "failure", "cycles": "5e5"}, "O": {"outcome": "runout"}}.get(mark)
    return then(record, actions.end(record.at(station), values or {"outcome": "invalid", "reason": "grip"}))


@pytest.mark.parametrize("rule", RULES)
def test_a_headless_run_overlaps_its_specimens_and_its_export_gives_the_same_result(tmp_path, rule):
    path, table = new_campaign(tmp_path / "c.db", stations=4, rule=rule, verify=2), tmp_path / "c.csv"
    assert labstair("run", path, "--headless", "--auto-mount").exit_code == 0
    record = read_record(path)
    assert record.specimens[1].mounted_at < record.specimens[0].ended_at
    labstair("export", path, "-o", table)
    assert {row["station"] for row in csv.DictReader(table.read_text().splitlines())} == set("1234")
    live, exported = (json.loads(labstair("analyze", each, "--json").stdout) for each in (path, table))
    assert all(live[key] == exported[key] for key in ("bounds", "dixon_mood", "design"))
    assert labstair("recover", path).exit_code == 0
    assert read_record(tmp_path / "c-recovered.db").specimens == record.specimens


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("seed", range(4))
def test_whatever_the_order_exactly_the_plan_is_tested(rule, seed):
    plan = {"stations": 3, "rule": rule, "specimens": 8, "life_levels": [400, 350], "life_specimens": 2, "verify": 2}
    record, chance = blank_record(**plan), random.Random(seed)
    while not record.complete:
        there = record.at(station := chance.choice(record.in_use))
        if specimen := there.current:
            failed = specimen.level > chance.gauss(296, 12)
            record = ended(record, station, "-" if chance.random() < 0.1 else "OX"[failed])
        elif there.coming:
            assert there.coming != "verification" or {each.phase for each in record.running} <= {"life", "verification"}
            record = mounted(record, station)
    pieces = [each for each in record.valid_in("strength") if each.failed or rule != "iacs"]
    assert (len(record.valid_in("life")), len(pieces), len(record.valid_in("verification"))) == (4, 8, 2)
    assert sorted(each.level for each in record.valid_in("life")) == [350, 350, 400, 400]
    for station in record.in_use if rule == "staircase" else ():
        own = [each for each in record.valid_in("strength") if each.station == station]
        assert all(b.level - a.level == (-20 if a.failed else 20) for a, b in itertools.pairwise(own))


def test_the_adaptive_rule_allows_for_the_specimens_that_are_running():
    record, guesses, levels = (
        blank_record(stations=4, rule="adaptive"),
        {"method": "adaptive", "start": 283, "step": 20},
        [],
    )
    for station in record.in_use:
        assert python.suggest([], [], pending=levels, **guesses) == pytest.approx(next_level(record.at(station)).stress)
        levels.append((record := mounted(record, station)).specimens[-1].mounting.stress)
    assert len(set(levels)) > 2
    assert "specimens_running" in {each.code for each in analyse_strength(series_of(ended(record, 1, "X"))).notices}


def test_four_adaptive_stations_are_as_good_in_a_third_of_the_time():
    random, rule = np.random.default_rng(3), RULES["adaptive"]
    mean, sigma = random.uniform(-3, 3, 1500), np.exp(random.uniform(np.log(0.5), np.log(2), 1500))
    strengths, truth = mean[:, None] + sigma[:, None] * random.standard_normal((1500, 16)), mean - 1.2816 * sigma
    (data, four), (_, one) = (on_stations(rule, strengths, each, (0.2, 1), Week(), 0.9) for each in (4, 1))
    assert np.sqrt(np.mean(((posterior(data).quantile(0.9) - truth) / sigma) ** 2)) < 0.54
    assert four.mean() < one.mean() / 3
    assert np.mean(lower_bounds(data, Claim(), calibrate(rule, 16, Claim(), 0.9)) > truth) < 0.05


def test_nobody_mounts_a_specimen_at_night_or_at_the_weekend():
    assert Week(9, 5).next_opening(np.array([0.2, 0.5, 4.3, 4.5, 6.1])).tolist() == [0.2, 1, 4.3, 7, 7]
    study = (
        "plan",
        "--mean",
        300,
        "--specimens",
        12,
        "--rules",
        "staircase",
        "--steps",
        15,
        "--stations",
        "1;4",
        "--json",
    )
    always, by_day = (json.loads(labstair(*study, *more).stdout)["plans"] for more in (["--hours=24", "--days=7"], []))
    assert always[0]["calendar_days"] == pytest.approx(always[0]["days"])
    assert always[1]["calendar_days"] < by_day[1]["calendar_days"] < by_day[0]["calendar_days"] / 2.5


@pytest.mark.parametrize(("shift", "least", "most"), [(0, 0, 0.08), (4, 0.6, 1)])
def test_stations_that_disagree_are_warned_of(shift, least, most):
    chance, warned = random.Random(1), []
    for _ in range(30):
        tests = []
        for station in "abcd":
            level = 300.0
            for _ in range(6):
                failed = level > chance.gauss(300 + 20 * shift * (station == "d"), 20)
                tests.append(Observation(level, failed, station=station))
                level += -20 if failed else 20
        notices = analyse_strength(SeriesData(observations=tuple(tests), step=Step(20))).notices
        warned.append(any(each.code == "stations_disagree" for each in notices))
    assert least <= np.mean(warned) <= most


def test_a_station_joins_where_the_others_are_and_leaves_only_when_it_is_empty():
    record = blank_record()
    for mark in "OO":
        record = ended(mounted(record, 1), 1, mark)
    record = then(
        record,
        amend(
            record, Change(station=StationChange(name="left", add=True), values={"frequency": 30}, reason="x")
        ).events,
    )
    record = mounted(record, 2)
    assert (record.specimens[-1].level, record.at(2).plan.frequency, record.plan.frequency) == (323, 30, 20)
    with pytest.raises(LabstairError, match="still in that machine"):
        amend(record, Change(station=StationChange(name="left", retire=True), reason="x"))
    record = ended(record, 2, "X")
    assert then(
        record, amend(record, Change(station=StationChange(name="LEFT", retire=True), reason="x")).events
    ).in_use == [1]


def test_each_station_has_a_port_of_its_own(tmp_path):
    path = new_campaign(tmp_path / "c.db", stations="left, right", machine="own-servo", diameter=6)
    assert ports_given(read_record(path), ["right=COM4", "socket://x?a=b"]) == {2: "COM4", 1: "socket://x?a=b"}
    for ports, words in (
        ([], "left needs a port"),
        (["A"], "a port for each"),
        (["A", "A"], "both on"),
        (["up=A"], "no station"),
    ):
        assert words in labstair("run", path, "--headless", *(f"--port={each}" for each in ports)).stderr


@posix_only
def test_a_dead_line_delays_no_other_station_and_one_can_be_paused_alone(tmp_path):
    cables = [Cable(simulator(speed=20)) for _ in range(4)]
    with contextlib.ExitStack() as undo:
        ports = [undo.enter_context(served(each)) for each in cables]
        options = RunOptions(port=ports, auto_mount_gap=0)
        runner = undo.enter_context(running(new_campaign(tmp_path / "c.db", stations=4), options))

        def stages():
            return [each.view.stage for each in runner.stations]

        wait_for(lambda: stages() == [Stage.RUNNING] * 4)
        runner.stations[1].stop("lunch")
        wait_for(lambda: stages() == [Stage.RUNNING, Stage.PAUSED, Stage.RUNNING, Stage.RUNNING])
        cables[0].cut = True
        wait_for(lambda: runner.stations[0].view.link_fault)
        runner.stop("the stop key")
        wait_for(lambda: stages()[1:] == [Stage.PAUSED] * 3)
        assert "NOT CONFIRMED" in said(
            wait_for(lambda: stages()[0] is Stage.STOPPING and runner.stations[0].view.alarm)
        )
        cables[0].cut = False
        wait_for(lambda: stages()[0] is Stage.PAUSED)


def test_a_fault_in_one_station_s_code_ends_no_other(tmp_path):
    with running(new_campaign(tmp_path / "c.db", stations=2), RunOptions(speed=100, auto_mount_gap=0)) as runner:
        first, second = runner.stations
        wait_for(lambda: first.view.cycles and second.view.cycles)
        first.enter(lambda _: 1 / 0)
        assert "The machine is stopped" in said(wait_for(lambda: first.view.ended))
        assert (second.view.stage, runner.exit.done()) == (Stage.RUNNING, False)
    assert "Station 1" in said(runner.exit.result().error)


def test_headless_orders_note_correct_and_set_a_level_between_stations_worked_by_hand(tmp_path):
    path = new_campaign(tmp_path / "c.db", machine="manual-servo", stations="a, b", specimens=2)
    typed = ["/level 303 the surveyor", "", "12", "", "yes", "", "12", "", "yes", "/station b", "runout"]
    typed += [
        "/note oil changed",
        '/correct S02 diameter=11.9 name="B 1" mistyped',
        "/nonsense",
        "a stray line",
        "/station a",
        "broke?",
        "failure",
        "4e5",
    ]
    done = subprocess.run(
        command("run", path, "--headless"), input="\n".join(typed) + "\n", text=True, capture_output=True, timeout=60
    )
    assert done.returncode == 0, done.stdout
    assert all(words in done.stdout for words in ("oil changed", "/level VALUE", "[b] Specimen 2: run-out"))
    found = [(each.mounting.name, each.station, each.level, each.failed) for each in read_record(path).specimens]
    assert found == [("S01", 1, 303, True), ("B 1", 2, 283, False)]


def test_the_page_for_home_has_every_station_and_loads_nothing(tmp_path):
    path, page = new_campaign(tmp_path / "a&b.db", stations="left, <i>"), tmp_path / "now.html"
    with running(path, RunOptions(speed=100, auto_mount_gap=0)) as runner:
        wait_for(lambda: all(each.view.stage is Stage.RUNNING for each in runner.stations))
        assert labstair("watch", path, "--html", page, "--once").exit_code == 0
        assert len(labstair("watch", path).stdout.splitlines()) == 3
    text = page.read_text("utf-8")
    assert all(words in text for words in ("Station left: RUNNING", "Station &lt;i&gt;: RUNNING", "STALE", "SIMULATED"))
    assert not any(words in text for words in ("src=", "<link", "<i>"))
