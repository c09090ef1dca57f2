"""A headless run with several stations: whom an order is for, and what the end of the input ends."""

import contextlib
import subprocess
import threading

from labstair.control import Stage
from labstair.control._progress import progress_of
from labstair.machine.host import Cable
from labstair.store import read_record
from tests.support import MACHINES, launched, new_campaign, posix_only, served, simulator, wait_for

MOUNT = "\n12\nyes\n"


class Run:
    def __init__(self, path, process):
        self.path, self.process, self.printed = path, process, ""
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self):
        with contextlib.suppress(ValueError):
            while letter := self.process.stdout.read(1):
                self.printed += letter

    def type(self, text):
        self.process.stdin.write(text)
        self.process.stdin.flush()

    def prints(self, text):
        wait_for(lambda: text in self.printed)

    def reaches(self, *stages):
        def now():
            record = read_record(self.path)
            return tuple(progress_of(record.at(each)).stage for each in record.in_use)

        wait_for(lambda: now() == stages)


@contextlib.contextmanager
def headless(path, *devices):
    with contextlib.ExitStack() as undo:
        ports = [f"--port={undo.enter_context(served(each))}" for each in devices]
        yield Run(path, undo.enter_context(launched("run", path, "--headless", *ports, stdin=subprocess.PIPE)))


@posix_only
def test_a_stop_is_for_the_station_that_was_picked_and_the_end_of_the_input_stops_none(tmp_path):
    cables = [Cable(simulator(speed=100)) for _ in range(3)]
    with headless(new_campaign(tmp_path / "c.db", stations=3, start=200), *cables) as run:
        wait_for(lambda: run.printed.count("Connected to") == 3)
        run.type(f"/station 1\n{MOUNT}/station 2\n{MOUNT}")
        run.reaches(Stage.RUNNING, Stage.RUNNING, Stage.WAITING)
        run.prints("[3] Specimen name")
        run.type("/station 1\n")
        wait_for(lambda: run.printed.count("[3] Specimen name") > 1)
        cables[0].cut = True
        run.type("/stop\n")
        run.prints("[1] THE STOP IS NOT CONFIRMED")
        assert "Still running: 2" in run.printed
        cables[0].cut = False
        wait_for(lambda: not cables[0].device.rig.state.moving)

        run.process.stdin.close()
        run.prints("[3] A person must answer here")
        rig = cables[1].device.rig
        assert (run.process.poll(), rig.state.moving) == (None, True)
        rig.specimen.life = rig.specimen.cycles + 500
        assert run.process.wait(60) == 3
    assert [each.failed for each in read_record(run.path).valid] == [True]


@posix_only
def test_a_shared_motor_by_typed_answers(tmp_path):
    plan = MACHINES["modbus-ct6"] | {"machine": "modbus-four-spindles", "stations": 2, "start": 200}
    rig = simulator("modbus-four-spindles", speed=100)
    with headless(new_campaign(tmp_path / "c.db", **plan), rig) as run:
        wait_for(lambda: run.printed.count("Connected to") == 2)
        run.type("/station 1\n\n8\n\nwait\n\n8\n\nyes\n")
        run.reaches(Stage.RUNNING, Stage.RUNNING)
        assert "ALSO STARTS STATION 1" in run.printed
        first = rig.spindles[0].rig.specimen
        first.life = first.cycles + 2000
        run.prints("Stop the motor, to mount a specimen here?")
        run.type("yes\n\n8\n\nyes\n")
        wait_for(lambda: rig.motor.starts == 2)
        run.reaches(Stage.RUNNING, Stage.RUNNING)
