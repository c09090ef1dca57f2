"""Whether anything holds the watching up: `python -m benchmarks.independence` (Linux, macOS).

The real program runs on a pseudo-terminal, with emulators that answer no faster than 9600 baud. The peer of each
trouble is the same run without any.
"""

import argparse
import contextlib
import itertools
import os
import random
import resource
import sqlite3
import statistics
import tempfile
import time
from pathlib import Path

import psutil

from benchmarks.supervision import F9, on_a_terminal
from labstair.control import Stage
from labstair.control._progress import progress_of
from labstair.store import read_quickly
from tests.faults.shared_lines import profile_of
from tests.support import MACHINES, command, new_campaign, served, simulator, wait_for

_BYTE_SECONDS = 11 / 9600


class Timed:
    """Takes as long over each request and reply as the cable would, and notes when each request came."""

    def __init__(self, profile, **settings):
        self.truths, self.requests = [], []
        self.device = simulator(profile, on_truth=self.truths.append, **settings)

    def exchange(self, received):
        if received:
            self.requests.append((time.perf_counter(), received))
        reply = self.device.exchange(received)
        time.sleep((len(received) + len(reply)) * _BYTE_SECONDS)
        return reply


@contextlib.contextmanager
def locked(path, process):
    with contextlib.closing(sqlite3.connect(path)) as reader:
        reader.execute("BEGIN")
        reader.execute("SELECT * FROM events").fetchone()
        yield


@contextlib.contextmanager
def full(path, process):
    usual = process.rlimit(psutil.RLIMIT_FSIZE)
    process.rlimit(psutil.RLIMIT_FSIZE, (0, resource.RLIM_INFINITY))
    yield
    process.rlimit(psutil.RLIMIT_FSIZE, usual)


@contextlib.contextmanager
def hung(path, process):
    """A pipe that nobody writes to stands where each backup is looked for."""
    created = read_quickly(path)[0].trail[0].at
    (folder := path.with_name("c-backups")).mkdir(exist_ok=True)
    pipes = [folder / f"c-{created:%Y%m%d-%H%M%S}-after-{number:04}.db" for number in range(1, 9)]
    for each in pipes:
        os.mkfifo(each)
    yield
    for each in pipes:
        with contextlib.suppress(OSError):
            os.close(os.open(each, os.O_WRONLY | os.O_NONBLOCK))
        each.unlink()


def all_reach(path, stage):
    def stages():
        time.sleep(0.3)
        record = read_quickly(path)[0]
        return {progress_of(record.at(each)).stage for each in record.in_use}

    wait_for(lambda: stages() == {stage})


def longest_silence(folder, trouble, seconds):
    """Eight rigs, of which half break meanwhile. Returns the seconds, and whether each result was recorded rightly."""
    lines = [Timed("modbus-ct6", speed=10) for _ in range(8)]
    path = new_campaign(folder / "c.db", **MACHINES["modbus-ct6"], stations=8, specimens=8, start=200)
    with contextlib.ExitStack() as undo:
        ports = [f"--port={undo.enter_context(served(each))}" for each in lines]
        process, _ = undo.enter_context(on_a_terminal(command("run", path, "--auto-mount", *ports), folder))
        all_reach(path, Stage.RUNNING)
        began = time.perf_counter()
        with trouble(path, process):
            for specimen in (each.device.rig.specimen for each in lines[::2]):
                specimen.life = specimen.cycles + round(500 * random.uniform(0.05, 0.8) * seconds)
            time.sleep(seconds)
        ended = time.perf_counter()
        wait_for(lambda: time.sleep(0.3) or len(read_quickly(path)[0].valid) == 4)
        recorded = {each.number: each.cycles for each in read_quickly(path)[0].valid}
        truth = {truth.specimen: truth.cycles for each in lines for truth in each.truths}
        running = all(each.device.rig.state.moving for each in lines[1::2])
    times = ([began, *(at for at, _ in each.requests if began < at < ended), ended] for each in lines)
    return max(b - a for each in times for a, b in itertools.pairwise(each)), recorded == truth and running


def stop_on_one_line(folder, rig, stops):
    """The milliseconds from F9 until the first stop is on the line, and until each of the `stops` has been."""
    profile = profile_of(rig, folder)
    line = Timed(profile, speed=10)
    path = new_campaign(folder / "c.db", **MACHINES["modbus-ct6"] | {"machine": profile}, stations=4, start=200)
    with (
        served(line) as port,
        on_a_terminal(command("run", path, "--auto-mount", "--port", port), folder) as (_, press),
    ):
        all_reach(path, Stage.RUNNING)
        time.sleep(random.uniform(1, 2))
        pressed = time.perf_counter()
        press(F9)
        all_reach(path, Stage.PAUSED)
    arrived = [next(at for at, request in line.requests if at > pressed and stop in request) for stop in stops]
    return 1000 * (min(arrived) - pressed), 1000 * (max(arrived) - pressed)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--presses", type=int, default=10)
    given = parser.parse_args()
    troubles = {"no trouble": lambda *_: contextlib.nullcontext(), "locked": locked, "full": full, "hung": hung}
    stops = {
        "one motor": [b"\x01\x06\x20\x00"],
        "four drives": [bytes([unit, 6, 0x20, 0]) for unit in (1, 3, 5, 7)],
        "four nodes": [b"N%dVF0" % node for node in (1, 2, 3, 4)],
    }
    with tempfile.TemporaryDirectory() as folder:
        peer = None
        for name, trouble in troubles.items() if given.seconds else ():
            silence, right = longest_silence(Path(tempfile.mkdtemp(dir=folder)), trouble, given.seconds)
            peer = peer or silence
            print(f"{name}: {silence:.2f} s, {silence / peer:.2f} x the peer; all results right: {right}", flush=True)
        for rig, frames in stops.items() if given.presses else ():
            runs = [stop_on_one_line(Path(tempfile.mkdtemp(dir=folder)), rig, frames) for _ in range(given.presses)]
            first, last = (
                f"{statistics.median(each):.0f} ms (worst {max(each):.0f})" for each in zip(*runs, strict=True)
            )
            print(f"{rig}: the first stop after {first}, the last after {last}", flush=True)


if __name__ == "__main__":
    main()
