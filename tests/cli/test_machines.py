import itertools
import os
import re
import socket
import threading
from types import SimpleNamespace

import pytest
import serial
from msgspec import structs
from serial import rfc2217

from labstair.base import VirtualClock
from labstair.machine import load_profile
from labstair.machine.host import Wire, _ports, make_driver
from labstair.store import read_record
from tests.support import MACHINES, Port, Tap, labstair, new_campaign, served, simulator

READS = {
    "sim-servo": rb">.... (ID|STATUS)\*....\n",
    "modbus-ct6": rb"(?s).[\x01-\x04].{6}",
    "modbus-paxi-ascii": rb":..03.{10}\r\n",
    "cub5-rotating": rb"T[A-Z]\$",
    "instron": rb"(\n|\+\+[a-z_]+( \w+)?\n|Q\d+\n)+",
    "text-line": rb"\?\n",
}


@pytest.mark.parametrize("name", READS)
def test_probe_only_reads(name):
    clock = VirtualClock()
    wire = Wire(Tap(simulator(name, clock=clock.monotonic)), clock)
    result = labstair("probe", "--profile", name, "--port", wire.name)
    assert "SIMULATED" in result.stdout
    assert result.exit_code == (name == "instron")
    assert wire.device.sent
    assert all(re.fullmatch(READS[name], request) for request in wire.device.sent)


def test_probe_names_what_would_keep_a_start_back():
    device = simulator("modbus-ct6")
    device.settings[1][device._drive.bus_loss] = 3
    wire = Wire(device, VirtualClock())
    assert "09-02" in labstair("probe", "--profile", "modbus-ct6", "--port", wire.name).stderr


def test_a_pyserial_url_is_a_port():
    device = simulator()
    with socket.create_server(("127.0.0.1", 0)) as server:

        def serve():
            connection, _ = server.accept()
            with connection:
                while request := connection.recv(4096):
                    connection.sendall(device.exchange(request))

        (thread := threading.Thread(target=serve)).start()
        url = f"socket://127.0.0.1:{server.getsockname()[1]}"
        assert labstair("probe", "--profile", "sim-servo", "--port", url).exit_code == 0
        thread.join()


@pytest.mark.parametrize(("port", "words"), [("loop://", "not a valid reply"), ("nonsense://x", "Cannot open")])
def test_probe_says_what_is_wrong_with_a_port(port, words):
    assert words in labstair("probe", "--profile", "cub5-rotating", "--port", port).stderr


def test_ports(monkeypatch):
    monkeypatch.setattr(_ports.list_ports, "comports", lambda: [Port("COM3", "A1")])
    assert re.search(r"COM3 +USB Serial +A1", labstair("ports").stdout)
    monkeypatch.setattr(_ports.list_ports, "comports", list)
    assert "No serial port" in labstair("ports").stdout


def test_a_profile_is_listed_copied_and_checked(tmp_path):
    copy = tmp_path / "rig.toml"
    assert "EXPERIMENTAL" in labstair("profiles").stdout
    assert labstair("profiles", "modbus-ct6", "-o", copy).exit_code == 0
    assert "Choose another" in labstair("profiles", "modbus-paxi", "-o", copy).stderr
    copy.write_text(copy.read_text().replace("hertz_per_rev", "hertz_per_turn"))
    said = labstair("profiles", copy).stderr
    assert all(words in said for words in ("rig.toml", "`options.drive.hertz_per_turn`", "Did you mean hertz_per_rev"))


@pytest.mark.parametrize("name", ["modbus-ct6", "cub5-rotating", "instron", "text-line"])
def test_a_dry_run_from_the_command_line(tmp_path, name):
    options = [word for key, value in MACHINES[name].items() if key != "dry_run" for word in (f"--{key}", value)]
    assert (
        labstair("new", tmp_path / "c.db", "--example", "s34mnv", "--dry-run", "--specimens", 1, *options).exit_code
        == 0
    )
    assert labstair("run", tmp_path / "c.db", "--headless", "--auto-mount").exit_code == 0
    assert read_record(tmp_path / "c.db").simulated


def test_watch_reads_many_and_changes_none(bench, tmp_path):
    bench.start()
    bench.step(20)
    idle, broken = new_campaign(tmp_path / "idle.db", machine="manual-servo"), tmp_path / "broken.db"
    broken.write_text("not one")
    before = {each: each.read_bytes() for each in tmp_path.rglob("*.*")}
    lines = labstair("watch", bench.path, idle, broken).stdout.splitlines()
    assert re.match(r"SIMULATED campaign.db +RUNNING +0/12 +283 MPa +\d+,\d+", lines[1])
    assert re.match(r"idle.db +WAITING", lines[2])
    assert "UNREADABLE" in lines[3]
    assert {each: each.read_bytes() for each in tmp_path.rglob("*.*")} == before


class Picky(Tap):
    """It hears only at its own baud rate and framing."""

    def exchange(self, received):
        return super().exchange(received) if self.wire.settings == self.settings else b""


@pytest.mark.parametrize(
    ("name", "line", "words"),
    [
        ("cub5-rotating", {"bytesize": 7, "parity": "O"}, '`line.parity` = "O"'),
        ("modbus-ct6", {"baudrate": 2400}, "`line.baudrate` = 2400"),
    ],
)
def test_probe_finds_the_settings_that_a_device_answers_at(name, line, words):
    clock = VirtualClock()
    device = Picky(simulator(name, clock=clock.monotonic))
    device.wire, device.settings = Wire(device, clock), str(structs.replace(load_profile(name).line, **line))
    assert words in labstair("probe", "--profile", name, "--port", device.wire.name).stderr
    assert all(re.fullmatch(READS[name], request) for request in device.sent)


@pytest.mark.filterwarnings("ignore:set(Daemon|Name):DeprecationWarning")
def test_a_serial_server_that_speaks_rfc_2217():
    device = simulator()
    with socket.create_server(("127.0.0.1", 0)) as server, serial.serial_for_url("loop://") as behind:

        def serve():
            connection, _ = server.accept()
            with connection:
                manager = rfc2217.PortManager(behind, SimpleNamespace(write=connection.sendall))
                while request := connection.recv(4096):
                    connection.sendall(b"".join(manager.escape(device.exchange(b"".join(manager.filter(request))))))

        (thread := threading.Thread(target=serve)).start()
        url = f"rfc2217://127.0.0.1:{server.getsockname()[1]}"
        assert "The connection works" in labstair("probe", "--profile", "sim-servo", "--port", url).output
        thread.join()


@pytest.mark.parametrize("baudrate", [1200, 2400, 9600])
def test_modbus_rtu_keeps_three_and_a_half_characters_of_silence(baudrate):
    clock, times, profile = VirtualClock(), [], load_profile("modbus-ct6")
    tap = Tap(simulator("modbus-ct6", clock=clock.monotonic))
    tap.outward = lambda data: times.append(clock.monotonic()) or data
    wire = Wire(tap, clock)
    make_driver(structs.replace(profile, line=structs.replace(profile.line, baudrate=baudrate)), wire.name).connect()
    assert min(later - earlier for earlier, later in itertools.pairwise(times)) > 3.5 * 11 / baudrate


def test_a_dry_run_keeps_its_simulator_or_says_that_it_is_gone(tmp_path):
    path, once = new_campaign(tmp_path / "c.db", specimens=1), ("--headless", "--auto-mount")
    labstair("run", path, *once, "--port", "sim://?seed=77&speed=1e6")
    assert not labstair("run", path, *once).stderr
    assert "seed=77" in read_record(path).connection.port
    if os.name == "posix":
        with served(simulator(speed=1e6)) as port:
            labstair("run", path := new_campaign(tmp_path / "d.db", specimens=1), *once, "--port", port)
        assert "is gone" in labstair("run", path, *once).stderr


def test_no_com_name_is_resolved_as_a_path_on_windows(monkeypatch):
    with monkeypatch.context() as windows:
        windows.setattr(_ports.sys, "platform", "win32")
        windows.setattr(_ports.os.path, "realpath", pytest.fail)
        windows.setattr(_ports.list_ports, "comports", lambda: [Port("COM3", "A1"), Port("COM12", "B2")])
        found = _ports.adapter_at(r"\\.\com12")[0], _ports.port_of("A1", "COM4")
    assert found == ("B2", "COM3")


def test_a_suggested_command_quotes_its_path(tmp_path):
    said = labstair("new", tmp_path / "batch 7.db", "--example", "s34mnv").stdout
    assert re.search(r"""labstair run (['"]).*batch 7\.db\1""", said)
