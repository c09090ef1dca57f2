"""Real parts, put together for tests."""

import contextlib
import os
import subprocess
import sys
import time
from datetime import UTC, datetime
from pathlib import Path
from types import SimpleNamespace
from typing import NamedTuple

import pytest
from click.testing import CliRunner

from labstair.analysis import LifeOptions, Observation, SeriesData, SnOptions, StrengthOptions
from labstair.analysis.life import analyse_lives, analyse_sn
from labstair.analysis.strength import analyse_strength
from labstair.base import VirtualClock, as_option, render, shipped, wording
from labstair.campaign import Entry, Record, StationChange, actions, amend, events
from labstair.cli import main
from labstair.control import Stage as Stage, running
from labstair.control._engine import Engine
from labstair.control._floor import Floor
from labstair.control._leaving import leave
from labstair.files import create_campaign, read_change, read_example
from labstair.machine import Simulation, load_material, load_profile
from labstair.machine.host import SharedPort, Wire, make_device, served as served
from labstair.plan import make_plan
from labstair.present import document_text, strength_document
from labstair.store import CampaignFile
from labstair.tui.panels._chart_layout import lay_out

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
PROFILES = ROOT / "tests" / "drivers" / "profiles"
ROTATING = {"machine": "sim-rotating", "loading": "cantilever", "arm": 100, "diameter": 8, "frequency": 50}
PROGRAMS = ("wavematrix", "mts-793", "csv-log")
# A dry-run plan for each shipped profile that has a line, and for two home-built rigs.
MACHINES = {
    name: {"dry_run": True} | (ROTATING if load_profile(machine).rotating else {}) | {"machine": machine}
    for name, machine in (
        *(
            (name, name)
            for name in shipped("machines")
            if not name.startswith(("manual", "own", "modbus-four", *PROGRAMS))
        ),
        *((path.stem, str(path)) for path in sorted(PROFILES.glob("*.toml"))),
    )
}
CRACK = {"crack_geometry": "constant", "crack_factor": 1.12}
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal or POSIX signals")
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the reference files are not beside the checkout")


def plan_values(**changes):
    return read_example("s34mnv") | {"operator": "tester", "seed": 1} | changes


def new_campaign(path, **changes):
    create_campaign(path, plan_values(**changes))
    return path


def blank_record(**changes):
    values = plan_values(**changes)
    profile = load_profile(values["machine"])
    return Record(make_plan(values, profile)[0], profile)


def then(record, made):
    """After one event, or a list of them."""
    happened = made if isinstance(made, list) else [made]
    return record.after(*(Entry(datetime.now(UTC), "tester", event) for event in happened))


def said(text):
    """A message as the command line shows it."""
    return render(text, as_option)


def warnings_of(analysis):
    return [said(wording(notice)) for notice in analysis.notices]


def strength_of(data, earlier=None, **options):
    return analyse_strength(data, StrengthOptions.read(options), earlier)


def lives_of(data, **options):
    return analyse_lives(data, LifeOptions.read(options))


def sn_of(data, **options):
    return analyse_sn(data, SnOptions.read(options))


def drawn(document):
    """Everything that the faces do with a document, short of matplotlib. Returns its text."""
    assert all(lay_out(chart, 70, 9).curves for chart in document.charts)
    return document_text(document, as_option)


def result_text(analysis):
    """All that is printed of an analysis of strength, on one line."""
    return " ".join(drawn(strength_document(analysis)).split())


def with_results(record, outcomes):
    """X is a failure, O a run-out, - an invalid specimen."""
    words = {"X": {"outcome": "failure", "cycles": "500000"}, "O": {"outcome": "runout"}}
    for mark in outcomes:
        mounted = actions.mount(record, actions.nominal_values(record))
        record = then(record, [mounted, events.Confirmed(mounted.specimen, "token", 0)])
        record = then(record, actions.end(record, words.get(mark, {"outcome": "invalid", "reason": "grip"})))
    return record


def series(text, **more):
    """From such text as "283O 303X"."""
    return SeriesData(observations=tuple(Observation(float(w[:-1]), w[-1] == "X") for w in text.split()), **more)


def table_of(text):
    rows = (f"{word[:-1]},{'failure' if word[-1] == 'X' else 'runout'},\n" for word in text.split())
    return "stress,outcome,cycles\n" + "".join(rows)


def labstair(*arguments):
    """In this process. A traceback fails the test."""
    return CliRunner().invoke(main, [str(each) for each in arguments], catch_exceptions=False)


def command(*arguments):
    return [sys.executable, "-m", "labstair", *map(str, arguments)]


@contextlib.contextmanager
def launched(*arguments, **options):
    options = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT} | options
    with subprocess.Popen(command(*arguments), text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return found


def simulator(profile="sim-servo", **settings):
    settings = {"material": load_material("s34mnv"), "seed": 1} | settings
    return make_device(load_profile(profile), Simulation(**settings))


class Port(NamedTuple):
    """As pyserial lists one."""

    device: str
    serial_number: str
    description: str = "USB Serial"
    location: str = ""


class Tap:
    """Between a driver and a device: it records requests, and can spoil either direction."""

    def __init__(self, device):
        self.device = device
        self.sent = []
        self.outward = self.inward = lambda data: data

    def exchange(self, received):
        if received:
            self.sent.append(received)
        return self.inward(self.device.exchange(self.outward(received) if received else b""))

    def count(self, word):
        return sum(word in request for request in self.sent)


class Bench:
    """An engine, its file, a driver and a simulated machine, on a virtual clock."""

    def __init__(self, path, speed=2000, between=None, metal=None, beside=None, **changes):
        """With `beside`, it is a further station of that one's campaign, on a machine and a clock of its own."""
        self.path, self.clock, self.truths = path if beside else new_campaign(path, **changes), VirtualClock(), []
        self.group = beside.group if beside else []
        machine = plan_values(**changes)["machine"]
        if beside:
            own = {key: changes[key] for key in ("machine", "frequency", "loading", "arm") if key in changes}
            added = StationChange(name=str(len(self.group) + 1), add=True)
            change = read_change(beside.record, own, station=added, reason="more")
            beside.engine.enter(lambda record: amend(record, change).events)
            beside.crash()
        self.group.append(self)
        self.station = len(self.group)
        settings = {"speed": speed, "on_truth": self.truths.append, "clock": self.clock.monotonic}
        settings |= {"material": metal} if metal else {}
        self.device = simulator(machine, **settings)
        self.another_device = lambda: simulator(machine, **settings | {"seed": 2, "on_truth": None})
        self.tap = between(self.device, self.clock) if between else Tap(self.device)
        self.wire = Wire(self.tap, self.clock)
        self.open()

    def open(self, port=None):
        file, ports = CampaignFile(self.path), {}
        floor = Floor(file, "tester", self.group[0].clock)
        floor.look_round()
        for each in self.group:
            name = port or each.wire.name
            shared = ports.setdefault(name, SharedPort(name))
            each.file, each.engine = file, Engine(floor, each.station, shared, each.clock)
        for each in self.group:
            each.step()

    def crash(self):
        for each in self.group:
            each.path = self.file.path  # the rescue file, if there is one
            each.engine.link.release()
        self.file.close()

    def crash_and_reopen(self, seconds=0, port=None):
        self.crash()
        self.clock.sleep(seconds)
        self.open(port)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.crash()

    @property
    def view(self):
        return self.engine.view()

    @property
    def record(self):
        return self.engine.journal.shown[0]

    @property
    def kinds(self):
        return [entry.event.kind for entry in self.record.trail]

    @property
    def results(self):
        return [(each.mounting.stress, each.failed, each.result.cycles) for each in self.record.valid]

    @property
    def truth(self):
        return [(each.stress, each.failed, each.cycles) for each in self.truths]

    def step(self, times=1):
        for _ in range(times):
            self.clock.sleep(self.engine.step())

    def leave(self, reason, stop):
        return leave(self.engine, reason, stop)

    def start(self, wait=False, **values):
        mounted = actions.mount(self.record, actions.nominal_values(self.record) | values)
        self.engine.start(mounted, self.engine.link.stops, wait)

    def resume(self, wait=False):
        self.engine.resume(self.engine.link.stops, wait)

    def confirm(self):
        """Enter the result that is filled in."""
        self.engine.enter(lambda record: actions.end(record, actions.result_values(self.view.progress.shown)))

    def until(self, stage):
        for _ in range(20_000):
            if self.view.stage is stage:
                return
            self.step()
        raise AssertionError(f"still {self.view.stage}, not {stage}: {self.view.alarm}")

    def run_specimen(self):
        self.start()
        self.until(Stage.WAITING)


class SpindleBench(Bench):
    """One station of a rig with several spindles. They have one line, and so one clock."""

    def __init__(self, first, number):
        vars(self).update(vars(first), station=number, device=first.whole_rig.spindles[number - 1])
        self.group.append(self)

    def step(self, times=1):
        for _ in range(times):
            self.clock.sleep(self.engine.step() / len(self.group))


def spindles(path, machine="modbus-four-spindles", speed=2000, between=None, metal=None, stations=4, **changes):
    """A bench for each station of one rig."""
    plan = {"dry_run": True, **ROTATING, "machine": machine, "stations": stations} | changes
    clock, truths = VirtualClock(), []
    settings = {"speed": speed, "on_truth": truths.append, "clock": clock.monotonic} | (
        {"material": metal} if metal else {}
    )
    rig = simulator(machine, **settings)
    tap = between(rig, clock) if between else Tap(rig)
    common = SimpleNamespace(
        path=new_campaign(path, **plan),
        clock=clock,
        truths=truths,
        group=[],
        whole_rig=rig,
        another_device=lambda: simulator(machine, **settings | {"seed": 2, "on_truth": None}),
        tap=tap,
        wire=Wire(tap, clock),
    )
    benches = [SpindleBench(common, number) for number in range(1, stations + 1)]
    benches[0].open()
    return benches


def stored(path, record, **plan):
    with CampaignFile(new_campaign(path, **plan)) as file:
        file.append(record.trail)
    return path


@contextlib.contextmanager
def running_one(path, options):
    """The runner of a campaign's only station."""
    with running(path, options) as runner:
        yield runner.stations[0]
