import asyncio
import contextlib
import dataclasses
import os
import select
import threading

import pytest
from hypothesis import given, strategies as st
from msgspec.structs import replace
from pymodbus import FramerType
from pymodbus.framer import FramerRTU
from pymodbus.server import ModbusSerialServer
from pymodbus.simulator import DataType, SimData, SimDevice

from labstair.base import VirtualClock
from labstair.control import Stage
from labstair.machine import LinkError, MachineError, State, driver_options, load_profile
from labstair.machine.host import Wire, make_driver, pseudo_terminal
from labstair_drivers._modbus._map import ModbusOptions
from tests.drivers.transcript import JOB, transcript
from tests.support import MACHINES, Bench, Tap, posix_only, said, served, simulator

RUN, STOP = bytes.fromhex("01 06 20 00 00 12 02 07"), bytes.fromhex("01 06 20 00 00 01 43 CA")


def rtu(request, reply=None):
    """With pymodbus's checksum, not labstair's. A write's reply is its first six bytes."""
    asked = bytes.fromhex(request)
    messages = asked, asked[:6] if reply is None else bytes.fromhex(reply)
    return tuple(each + FramerRTU.compute_CRC(each).to_bytes(2) if each else b"" for each in messages)


BUS_LOSS_ON = rtu("01 03 0902 0002", "01 03 04 0001 0064")
AT_REST = rtu("01 03 2100 0004", "01 03 08 0000 0000 1388 0000")
SWITCH_CLOSED = rtu("02 02 0002 0001", "02 02 01 00")
NOTHING_COUNTED = (
    SWITCH_CLOSED,
    rtu("02 03 0000 0002", "02 03 04 3500 000C"),
    rtu("02 04 03E9 0004", "02 04 08 0000 0000 0000 0000"),
)


def test_run_and_stop_are_the_documented_frames():
    turning = rtu("01 03 2100 0004", "01 03 08 0000 0003 1388 0064")
    with transcript("modbus-ct6", (RUN, RUN), turning, *NOTHING_COUNTED, (STOP, STOP)) as driver:
        driver.start(JOB)
        driver.stop()
    with transcript("modbus-paxi-ascii", (b":010620000001D8\r\n",) * 2) as driver:
        driver.stop()


def test_connecting_only_reads():
    count, mark = rtu("02 04 03EB 0002", "02 04 04 0000 0000"), rtu("02 03 FFF0 0004", "02 83 02")
    with transcript("modbus-ct6", BUS_LOSS_ON, AT_REST, count, mark) as driver:
        assert not driver.connect().simulated


def test_preparing_a_ct6_for_a_hundred_million():
    with transcript(
        "modbus-ct6",
        BUS_LOSS_ON,
        (STOP, STOP),
        SWITCH_CLOSED,
        rtu("02 10 0000 0002 04 3500 000C"),  # 800,000, low word first
        rtu("02 10 0004 0002 04 007D 0000"),  # 125 batches
        rtu("02 05 0000 FF00"),
        rtu("02 05 0004 FF00"),
        rtu("01 03 2100 0001", "01 03 02 0000"),
        rtu("01 06 2001 1388"),
        rtu("01 03 2102 0001", "01 03 02 1388"),
        rtu("02 03 0000 0002", "02 03 04 3500 000C"),
        rtu("02 03 0004 0002", "02 03 04 007D 0000"),
        AT_REST,
        *NOTHING_COUNTED,
    ) as driver:
        driver.prepare(dataclasses.replace(JOB, preset=10**8, runout=10**8))


def test_a_paxi_s_scaled_count_and_a_gs20_s_warning_byte():
    with transcript(
        "modbus-paxi",
        rtu("01 03 2100 0004", "01 03 08 0700 0503 1388 1388"),
        rtu("02 03 0002 0002", "02 03 04 0000 0000"),
        rtu("02 03 0000 0002", "02 03 04 0001 86A0"),  # 100,000 of four revolutions
        rtu("02 03 000C 0002", "02 03 04 0000 61A8"),
        rtu("02 03 0018 0002", "02 03 04 0007 A120"),
    ) as driver:
        status = driver.status(JOB)
    assert (status.state, status.cycles, status.frequency, status.token) == (State.RUNNING, 400_000, 50, None)


@pytest.mark.parametrize("settings", ["0003 0064", "0000 0064", "0001 0000"])
def test_nothing_is_written_while_stop_on_bus_loss_is_off(settings):
    refused = pytest.raises(MachineError, match="09-02")
    with transcript("modbus-ct6", rtu("01 03 0902 0002", f"01 03 04 {settings}")) as driver, refused:
        driver.prepare(JOB)


def test_on_an_echoing_line_a_stop_needs_the_drive_s_own_copy():
    request, reply = BUS_LOSS_ON
    with transcript("modbus-ct6", (request, request + reply), (STOP, STOP + STOP), *[(STOP, STOP)] * 3) as driver:
        driver._obstacles()
        driver.stop()
        with pytest.raises(LinkError):
            driver.stop()


def test_a_ct6_that_does_not_restart_at_its_preset_is_not_counted_twice():
    with transcript(
        "modbus-ct6",
        AT_REST,
        rtu("02 02 0002 0001", "02 02 01 00"),
        rtu("02 03 0000 0002", "02 03 04 A120 0007"),
        rtu("02 04 03E9 0004", "02 04 08 0001 0000 A120 0007"),
    ) as driver:
        status = driver.status(dataclasses.replace(JOB, preset=10**6))
    assert (status.state, status.cycles) == (State.STOPPED, 500_000)


@given(st.integers(1, 10**9), st.sampled_from(["modbus-ct6", "modbus-paxi"]))
def test_any_run_fits_six_digits_and_never_ends_early(cycles, name):
    counter = driver_options(load_profile(name), ModbusOptions).counter
    held = counter.programme(cycles)
    ends_at = held[counter.preset] * (held[counter.batch_preset] if counter.batch else 100_000 / held[counter.scale])
    assert max(held.values()) <= 999_999
    assert cycles <= ends_at <= cycles * 1.00001


@pytest.mark.parametrize("name", ["modbus-ct6", "modbus-paxi"])
def test_a_run_out_at_a_hundred_million(tmp_path, name):
    with Bench(tmp_path / "c.db", speed=20_000, **MACHINES[name], runout=1e8, start=200) as bench:
        bench.run_specimen()
        assert bench.record.specimens[0].result.cycles == bench.truths[0].cycles == 10**8


def test_a_stop_during_the_spin_up_is_a_plain_pause(tmp_path):
    with Bench(tmp_path / "c.db", speed=1, **MACHINES["modbus-ct6"]) as bench:
        bench.start()
        bench.step(4)
        bench.engine.ask_stop("key")
        bench.until(Stage.PAUSED)
        assert (bench.view.cycles, bench.view.alarm) == (0, "")


def test_a_dead_counter_does_not_leave_the_motor_running(tmp_path):
    with Bench(tmp_path / "c.db", speed=1, **MACHINES["modbus-ct6"]) as bench:
        bench.start()
        bench.step(40)
        bench.tap.outward = lambda request: b"" if request[0] == 2 else request
        bench.step(40)
        assert "counter (Modbus unit 2)" in said(bench.view.alarm)
        assert bench.device.rig.state is State.STOPPED
        bench.tap.outward = lambda request: request
        bench.until(Stage.INTERRUPTED)


@posix_only
def test_a_seven_bit_profile_reconnects_on_a_pseudo_terminal():
    with served(simulator("modbus-paxi-ascii")) as port:
        driver = make_driver(load_profile("modbus-paxi-ascii"), port)
        assert driver.connect() == driver.connect()
        driver.close()


@contextlib.contextmanager
def null_modem():
    """Two port names, joined."""
    finished = threading.Event()
    with pseudo_terminal(None) as (left, first), pseudo_terminal(None) as (right, second):

        def carry():
            while not finished.is_set():
                for end in select.select([left, right], [], [], 0.02)[0]:
                    os.write(left + right - end, os.read(end, 4096))

        (thread := threading.Thread(target=carry)).start()
        try:
            yield first, second
        finally:
            finished.set()
            thread.join()


@posix_only
@pytest.mark.parametrize("framing", ["rtu", "ascii"])
@pytest.mark.parametrize("name", ["modbus-ct6", "modbus-paxi"])
async def test_against_pymodbus_s_own_server(name, framing):
    def words(address, values):
        return SimData(address, values=values, datatype=DataType.REGISTERS)

    def bits():
        return [SimData(0, values=[False] * 16, datatype=DataType.BITS)]

    drive = SimDevice(1, [words(0x0902, [1, 100]), words(0x2000, [0] * 3), words(0x2100, [0] * 4)])
    counter = SimDevice(2, (bits(), bits(), [words(0, [0] * 32)], [words(0x03E8, [0] * 8)]))
    profile = load_profile(name)
    profile = replace(profile, options=profile.options | {"framing": framing}, line=replace(profile.line, timeout=3.0))
    with null_modem() as (near, far):
        server = ModbusSerialServer([drive, counter], framer=FramerType(framing), port=far, baudrate=9600)
        await server.serve_forever(background=True)
        driver = make_driver(profile, near)
        try:
            assert not (await asyncio.to_thread(driver.connect)).simulated
            await asyncio.to_thread(driver.prepare, JOB)
            await server.async_setValues(1, 16, 0x2100, [0, 3, 5000, 4990])
            await asyncio.to_thread(driver.start, JOB)
            assert await server.async_getValues(1, 3, 0x2000, 2) == [0x12, 5000]
            if name == "modbus-ct6":
                assert await server.async_getValues(2, 3, 0, 6) == [0xA120, 7, 0, 0, 4, 0]
                await server.async_setValues(2, 4, 0x03E9, [2, 0, 0x86A0, 1])
            else:
                await server.async_setValues(2, 16, 0, [4, 0x3238])
            status = await asyncio.to_thread(driver.status, JOB)
            assert (status.state, status.cycles, status.frequency) == (State.RUNNING, 1_100_000, pytest.approx(49.9))
            await asyncio.to_thread(driver.stop)
            assert await server.async_getValues(1, 3, 0x2000, 1) == [1]
        finally:
            driver.close()
            await server.shutdown()


@pytest.mark.parametrize("baudrate", [1200, 2400, 9600])
def test_rtu_frames_lie_three_and_a_half_characters_apart(baudrate):
    clock, profile = VirtualClock(), load_profile("modbus-ct6")
    tap, gaps, last = Tap(simulator("modbus-ct6", clock=clock.monotonic)), [], [-1.0]
    tap.outward = lambda request: gaps.append(clock.monotonic() - last[0]) or request
    tap.inward = lambda reply: (reply and last.__setitem__(0, clock.monotonic())) or reply
    wire = Wire(tap, clock)
    make_driver(replace(profile, line=replace(profile.line, baudrate=baudrate)), wire.name).connect()
    assert min(gaps) > 3.5 * 11 / baudrate
