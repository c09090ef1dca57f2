"""The sketch, built with avr-gcc and run in simavr, against the real driver and runner."""

import contextlib
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from labstair.campaign import actions
from labstair.control import RunOptions, Stage
from labstair.machine.host import pseudo_terminal
from tests.support import ROOT, ROTATING, new_campaign, running_one, said, wait_for

AVR = Path("/usr/share/arduino/hardware/arduino/avr")
SKETCH = ROOT / "drivers" / "arduino" / "labstair_rig" / "labstair_rig.ino"
HAS_TOOLS = all(map(shutil.which, ("avr-g++", "cc"))) and AVR.is_dir() and Path("/usr/include/simavr").is_dir()

pytestmark = pytest.mark.skipif(
    not HAS_TOOLS and not os.environ.get("LABSTAIR_NEEDS_AVR"),
    reason="needs Debian's gcc-avr, arduino-core-avr, libsimavr-dev and libelf-dev",
)


def built(folder):
    core = AVR / "cores" / "arduino"
    flags = ["-mmcu=atmega328p", "-DF_CPU=16000000L", "-DARDUINO=10819", "-DDECIMAL_DIG=__DECIMAL_DIG__", "-Os"]
    flags += ["-ffunction-sections", "-fdata-sections", "-I", core, "-I", AVR / "variants" / "standard"]
    cpp = [core / f"{name}.cpp" for name in ("main", "HardwareSerial", "HardwareSerial0", "Print", "Stream", "abi")]
    c = [core / f"{name}.c" for name in ("wiring", "wiring_digital", "WInterrupts", "hooks")]
    for command in (
        ["avr-g++", *flags, "-Wall", "-Wextra", "-Werror", "-std=gnu++11", "-c", "-x", "c++", SKETCH, "-o", "sketch.o"],
        ["avr-g++", *flags, "-w", "-std=gnu++11", "-c", *cpp],
        ["avr-gcc", *flags, "-w", "-c", *c],
        ["avr-gcc", *flags, "-Wl,--gc-sections", "sketch.o", *(f"{each.stem}.o" for each in cpp + c), "-o", "rig.elf"],
        ["cc", "-O2", Path(__file__).with_name("avr_bench.c"), "-o", "bench", "-lsimavr", "-lelf"],
    ):
        subprocess.run(command, cwd=folder, check=True)
    return folder / "bench", folder / "rig.elf"


@contextlib.contextmanager
def board(folder):
    programs = built(folder)
    with pseudo_terminal(None) as (near, port):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        with subprocess.Popen([*programs, str(near), "100"], pass_fds=[near], text=True, bufsize=1, **pipes) as rig:
            try:
                yield rig, port
            finally:
                rig.kill()


def motor(rig):
    """The next change of the motor pin: whether it is on, and the turns that the specimen has had."""
    words = next(line for line in rig.stdout if line.startswith("motor")).split()
    return words[1] == "1", int(words[2])


def start(runner, rig, life):
    rig.stdin.write(f"life {life}\n")
    wait_for(lambda: runner.view.connected and runner.view.stage is Stage.WAITING)
    runner.start(actions.mount(runner.view.record, actions.nominal_values(runner.view.record))).result()
    assert motor(rig) == (True, 0)


def test_a_specimen_to_each_outcome(tmp_path):
    plan = ROTATING | {"machine": "own-rotating", "frequency": 100, "runout": 400}
    path = new_campaign(tmp_path / "c.db", **plan)
    with board(tmp_path) as (rig, port):
        with running_one(path, RunOptions(port=port)) as runner:
            start(runner, rig, life=-1)
        assert motor(rig) == (False, 400), "with labstair closed, it cuts the motor at the preset by itself"

        with running_one(path, RunOptions(port=port)) as runner:
            start(runner, rig, life=120)
            on, turns = motor(rig)
            assert not on
            assert 120 <= turns <= 127
            wait_for(lambda: not runner.view.stage.live)
            if shown := runner.view.progress.shown:  # a busy computer plays the board too slowly for full speed
                runner.enter(lambda record: actions.end(record, actions.result_values(shown))).result()

            start(runner, rig, life=-1)
            rig.stdin.write("guard 1\n")
            assert not motor(rig)[0]
            wait_for(lambda: runner.view.stage is Stage.INTERRUPTED)
            assert "guard open" in said(runner.view.alarm)
            rig.stdin.write("guard 0\n")
            runner.resume().result()
            assert motor(rig)[0]
            wait_for(lambda: runner.view.cycles > runner.view.progress.done + 5)
            rig.stdin.write("power 0\n")
            assert not motor(rig)[0], "an emergency stop that is released soon must restart nothing"
            wait_for(lambda: "speed lost" in said(runner.view.alarm))
            rig.stdin.write("power 1\n")
            runner.resume().result()
            assert motor(rig)[0]
            runner.stop("key")
            _, turns = motor(rig)
            wait_for(lambda: runner.view.stage is Stage.PAUSED)
            assert runner.view.cycles == turns
            runner.enter(lambda record: actions.end(record, {"outcome": "invalid", "reason": "slipped"})).result()

    runout, failure, invalid = (specimen.result for specimen in runner.view.record.specimens)
    assert (runout.outcome, runout.cycles, failure.outcome, invalid.outcome) == ("runout", 400, "failure", "invalid")
    serials = {entry.event.serial for entry in runner.view.record.trail if entry.event.kind == "connected"}
    assert len(serials - {"1"}) == 1
    assert failure.cycles in (119, 120)
