"""The makers' programs, from descriptions of their files. They share no code with the readers or the emulator."""

import math
import os
import random
from dataclasses import dataclass, field
from datetime import UTC, datetime

from labstair.base import VirtualClock
from tests.support import Bench, Stage, new_campaign


@dataclass
class Bar:
    """A specimen, and the frame's hold on it. Loads are in kN."""

    amplitude: float
    mean: float = 0.0
    life: float = math.inf
    cycles: int = 0
    stiffness: float = 400.0  # kN/mm
    gain: float = 1.0  # of the amplitude that was set
    chance: random.Random = field(default_factory=lambda: random.Random(1))

    @property
    def broken(self):
        return self.cycles >= self.life

    def peaks(self, since_start):
        """The greatest and the least load, and the same of the displacement."""
        ramp = 1 - 0.21 * 0.6 ** (since_start - 1)  # a first cycle has 79 % of the amplitude
        amplitude = self.amplitude * self.gain * ramp * self.chance.gauss(1, 0.003)
        high, low = self.mean + amplitude, self.mean - amplitude
        cracked = max(0, self.cycles / self.life - 0.97) / 0.03
        stiffness = self.stiffness * (1 - 0.3 * min(1, cracked) ** 2)
        if self.cycles == self.life:  # the halves part, and then strike each other
            return 0.02, min(0, low) - 0.4 * amplitude, 6.0, low / stiffness
        if self.broken:
            return 0.01, -0.01, 6.0, 5.0
        high -= 0.08 * amplitude * cracked**2  # the frame no longer keeps up
        return high, low, high / stiffness, low / stiffness


class Program:
    """It runs one test at a time. What it writes can be held back, as a buffer or a slow share does."""

    def __init__(self, folder, now=lambda: datetime.now(UTC), hz=20, every=10):
        self.folder, self.now, self.hz, self.every = folder, now, hz, every
        self.running = self.holding_back = self.cutting_lines = False
        self.stops_at_a_break = True
        self.tests = 0
        self._waiting = {}
        folder.mkdir(exist_ok=True)

    def start(self, bar, preset, name=None):
        self.tests += 1
        self.name = name or f"Test{self.tests}"
        self.place = self.folder / "Project, one" / self.name
        self.place.mkdir(parents=True, exist_ok=True)
        self.bar, self.preset, self.count, self._since_start = bar, preset, 0, 0
        self.running = True
        self.begin()

    def cycle(self, cycles):
        for _ in range(cycles if self.running else 0):
            self.count, self.bar.cycles, self._since_start = self.count + 1, self.bar.cycles + 1, self._since_start + 1
            tripped = self.bar.broken and self.stops_at_a_break
            if self.is_stored(self.count) or self.bar.cycles == self.bar.life:
                self.store(*self.bar.peaks(self._since_start))
            if tripped or self.count >= self.preset:
                self.stop("limit" if tripped else "done")
                break
        self.flush()

    def is_stored(self, count):
        if self.every == "logarithmic":
            return count % 10 ** (len(str(count)) - 1) == 0
        return count <= 10 or count % self.every == 0

    def stop(self, why="user"):
        self.running = False
        self.stopped(why)
        self.flush()

    def resume(self):
        self.running, self._since_start = True, 0
        self.resumed()

    def write(self, name, text, encoding="cp1252"):
        path = self.place / name
        self._waiting[path] = self._waiting.get(path, b"") + text.replace("\n", "\r\n").encode(encoding)

    def flush(self):
        for path, data in list(self._waiting.items()):
            if self.holding_back or not data or not path.parent.exists():
                continue
            cut = len(data) - 7 if self.cutting_lines and self.running and len(data) > 7 else len(data)
            with path.open("ab") as file:
                file.write(data[:cut])
            os.utime(path, (self.now().timestamp(),) * 2)
            self._waiting[path] = data[cut:]

    def stopped(self, why):
        pass

    def resumed(self):
        pass


class WaveMatrix(Program):
    profile = "wavematrix"
    WORDS = {
        "English": ("Total Cycles", "Elapsed Cycles", "Step", "Load(8800 (0,1):Load)", ",", "."),
        "French": ("Nombre total de cycles", "Cycles écoulés", "Etape", "Charge(8800 (0,1):Load)", ";", "."),
        "German": ("Gesamtzyklen", "Verstrichene Zyklen", "Schritt", "Kraft", ";", ","),
    }
    language, serial = "English", "E10K-4711"

    @property
    def table(self):
        return self.place / f"{self.name}.steps.trends.csv"

    def begin(self):
        self.log("60101,Log File Created", f"60110,Frame Serial Number,{self.serial}", "60110,Test Started")
        *first, load, separator, _ = self.WORDS[self.language]
        names = [
            f"{each}:{end} ({unit})"
            for each, unit in (("Position(Linear:Position)", "mm"), (load, "kN"))
            for end in ("Maximum", "Minimum")
        ]
        header = "".join(f'"{each}"{separator}' for each in (*first, *names)) + "\n"
        self.write(self.table.name, header, "utf-8-sig" if self.language == "English" else "cp1252")
        self.row(1, 1, 1, 0.0, 0.0, self.bar.mean, 0.0)  # the ramp to the mean

    def store(self, high, low, far, near):
        self.row(self.count, self.count, 2, far, near, high, low)

    def row(self, *values):
        *_, separator, decimal = self.WORDS[self.language]
        self.write(self.table.name, "".join(f"{each:.10g}".replace(".", decimal) + separator for each in values) + "\n")

    def stopped(self, why):
        count = f"60121,Total Cycle Count(8800 (0,1) Waveform),{max(0, self.count - 0.5):.10g}"
        idle = "60121,Total Cycle Count(Rotary Waveform),0"
        if why == "limit":
            self.log(
                "8800120,Limit Tripped", "60111,Test Paused", "60201,Test Status,Test Paused Unexpectedly", count, idle
            )
        elif why == "pause":
            self.log("60111,Test Paused", count, idle)
        else:  # it says so of nearly every test
            self.row(self.count + 1, 1, 3, 0.0, 0.0, 0.0, 0.0)
            self.log(
                "60112,Test Finished", "60205,Test Status,Test Ended by User", count, idle, "60103,Log File Closed"
            )

    def resumed(self):
        self.log("60113,Test Resumed")

    def log(self, *entries):
        when = f"{self.now():%m/%d/%Y,%I:%M:%S %p}" if self.language == "English" else f"{self.now():%d/%m/%Y,%H:%M:%S}"
        for name in (f"{self.name}.log", "../Project, one.log"):
            self.write(name, "".join(f"{when},Project, one,{self.name},{each}\n" for each in entries))


class Mts(Program):
    profile = "mts-793"
    WORDS = {
        "English": (
            "Procedure Beginning: a.000",
            "Running",
            "Stopped",
            "Exiting Stopped",
            "Procedure Reset",
            "Procedure Done",
            "Cycles",
        ),
        "German": (
            "Prozedur beginnt: a.000",
            "Läuft",
            "Angehalten",
            "Stopp wird verlassen",
            "Prozedur zurücksetzen",
            "Prozedur fertig",
            "Zyklen",
        ),
    }
    language = "English"

    @property
    def table(self):
        return self.place / "specimen.dat"

    def begin(self):
        if not (self.table.exists() or self.table in self._waiting):
            self.write("specimen.dat", f"MTS793|MPT|ENU|1|2|{',' if self.language == 'German' else '.'}|/|:|1|0|0|A\n")
        self.log("HPU -- High.", source="Stmgr")
        self.log(self.WORDS[self.language][0])
        self.log(self.WORDS[self.language][1])

    def reset(self):
        """The same specimen, or another, begins again in the same folder."""
        self.log(self.WORDS[self.language][4])
        self.flush()

    def store(self, high, low, far, near):
        lines = [
            f"\nCyclic Acquisition\t\t\tTime:\t{self.count / self.hz}\tSec",
            f"Stored at: \t{self.count}\tcycle\nPoints: \t8",
            "Time\tAxial Force Command\tAxial Displacement\tAxial Force\tAxial Count\nSec\tN\tmm\tN\tsegments",
        ]
        for point in range(8):
            rise = (1 + math.sin(point * math.pi / 4)) / 2
            values = (
                (self.count - 1 + point / 8) / self.hz,
                1,
                near + rise * (far - near),
                1000 * (low + rise * (high - low)),
            )
            row = "\t".join(f"{each:.8g}" for each in (*values, 2 * self.count - 2 + point // 4))
            lines.append(row.replace(".", ",") if self.language == "German" else row)
        self.write("specimen.dat", "\n".join(lines) + "\n")

    def stopped(self, why):
        _, _, stopped, _, _, done, cycles = self.WORDS[self.language]
        if why == "limit":
            self.log("Upper limit tripped for 'Axial Displacement'.", "Warning", "MPT/Data Limit")
        if why in ("limit", "done"):
            self.log(done)
        self.log(f"{stopped}\n Run time:  00:25:06 \n Channel Counters:\n    Axial - {self.count:10}  {cycles}")

    def resumed(self):
        self.log(self.WORDS[self.language][3])
        self.log(self.WORDS[self.language][1])

    def log(self, text, severity="Information", source="MPT Runtime"):
        self.write("specimen.log", f'({self.now():%m/%d/%Y %H:%M:%S}) {severity} [{source}] "{text}"\n')


class Table(Program):
    """An export of MTS TestSuite, which has no end and no cause."""

    profile = "csv-log"

    @property
    def table(self):
        return self.place / "Peak-Valley.csv"

    def begin(self):
        preamble = f"File Path: C:\\a\nTest: a\nTest Run: {self.name}\nDate: {self.now():%m/%d/%Y %H:%M:%S}\n\n\n"
        names = "CycleCount ,Running Time ,Axial Displacement ,Axial Force \ncount,sec,mm,kN\n"
        self.write(self.table.name, preamble + names, "utf-8-sig")

    def store(self, high, low, far, near):
        for load, place in ((high, far), (low, near)):
            self.write(self.table.name, f"{self.count},{self.count / self.hz},{place:.6g},{load:.6g}\n")


PROGRAMS = {each.profile: each for each in (WaveMatrix, Mts, Table)}


class Folder:
    """Stands where a Bench has its wire."""

    def __init__(self, path):
        self.name = str(path)


class ProgramBench(Bench):
    """A campaign of real data that follows one of those programs, at the pace of life on a virtual clock."""

    def __init__(self, path, name, every=10, language="English", **plan):
        plan = {"machine": name, "runout": 6000, "frequency": 20, "loading": "axial"} | plan
        self.path, self.clock, self.group, self.station = new_campaign(path, **plan), VirtualClock(), [self], 1
        self.program = PROGRAMS[name](path.with_name(f"{path.stem} share"), self.clock.now, every=every)
        self.program.language = language
        self.wire = Folder(self.program.folder)
        self.open()

    def wait(self, seconds, stride=5):
        for _ in range(math.ceil(seconds / stride)):
            self.clock.sleep(stride)
            self.program.cycle(stride * self.program.hz)
            self.engine.step()

    def bar(self, **facts):
        """A specimen with the load that labstair asks for."""
        load = self.record.current.load
        return Bar(load.amplitude / 1000, load.mean / 1000, **facts)

    def begin(self, preset=None, **facts):
        """Mount a specimen, start its test, and confirm its files."""
        self.start()
        bar = self.bar(**facts)
        self.program.start(bar, preset or self.record.runout)
        self.link()
        return bar

    def link(self):
        self.wait(2, stride=1)
        self.engine.confirm_files(self.view.offer)

    def until_at_rest(self, seconds=3000):
        for _ in range(seconds // 5):
            if not self.view.stage.live:
                break
            self.wait(5)
        return self.view.stage is Stage.WAITING
