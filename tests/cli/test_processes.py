"""Whole processes, a pseudo-terminal between them, and signals."""

import contextlib
import csv
import ctypes
import os
import select
import signal
import subprocess
import threading
import time

import pytest

from labstair.campaign import Cause, StopAsked
from labstair.control import Stage
from labstair.control._progress import progress_of
from labstair.machine import State
from labstair.store import read_record
from tests.faults.programs import ProgramBench
from tests.support import command, labstair, launched, new_campaign, posix_only, served, simulator, wait_for


def is_running(path):
    return progress_of(read_record(path)).stage is Stage.RUNNING


@posix_only
def test_the_example_over_a_served_port_exports_the_simulator_s_truth(tmp_path):
    path, link, truth = tmp_path / "c.db", tmp_path / "port", tmp_path / "truth.csv"
    labstair("new", path, "--example", "s34mnv")
    run = ("run", path, "--port", link, "--headless", "--auto-mount")
    with launched("simulate", "--link", link, "--seed", 5, "--speed", 300_000, "--truth", truth):
        wait_for(link.exists)
        with launched(*run) as process:
            assert process.wait() == 0, process.stdout.read()
    labstair("export", path, "-o", out := tmp_path / "out.csv")
    exported, true = ([row[:3] for row in csv.reader(each.read_text().splitlines())] for each in (out, truth))
    assert [(float(s), o, n) for s, o, n in exported[1:]] == [(float(s), o, n) for s, o, n in true[1:]]
    assert len(true) == 13


def test_a_killed_demo_carries_on_and_a_second_runner_is_refused(tmp_path):
    path = tmp_path / "x.db"
    with launched("demo", "--headless", "--seed", 1, "--db", path, "--speed", 100):
        wait_for(lambda: path.exists() and is_running(path))
        assert "already running" in labstair("run", path, "--headless").stderr
    assert labstair("run", path, "--headless", "--auto-mount", "--speed", 1e7).exit_code == 0
    assert len(read_record(path).specimens) == 12


@posix_only
@pytest.mark.parametrize(
    ("name", "state", "words"),
    [
        ("SIGINT", State.STOPPED, "Ctrl+C"),
        ("SIGTERM", State.RUNNING, "left running"),
        ("SIGHUP", State.RUNNING, "closed"),
    ],
)
def test_a_signal_leaves_a_known_state_and_a_reason(tmp_path, name, state, words):
    path, device, number = new_campaign(tmp_path / "c.db"), simulator(speed=50), getattr(signal, name)
    with (
        served(device) as port,
        launched(
            *("run", path, "--port", port, "--headless", "--auto-mount"),
            preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),  # a background shell ignores some
        ) as process,
    ):
        wait_for(lambda: device.rig.state is State.RUNNING and is_running(path))
        process.send_signal(number)
        assert process.wait() == 3
    assert device.rig.state is state
    assert words in str(read_record(path).trail[-1].event)


@contextlib.contextmanager
def on_a_screen(*arguments):
    """The program in mid-specimen on a terminal; a way to type; and a way to close that terminal."""
    termios = pytest.importorskip("termios")
    near, far = os.openpty()
    closing = threading.Event()

    def drain():
        with contextlib.suppress(OSError):  # the program has ended
            while not closing.is_set():
                if select.select([near], [], [], 0.05)[0]:
                    os.read(near, 65536)

    def close():
        if not closing.is_set():
            closing.set()
            reader.join()
            os.close(near)

    terminal = {"stdin": far, "stdout": far, "stderr": far, "preexec_fn": lambda: signal.signal(1, signal.SIG_DFL)}
    with launched("run", *arguments, "--auto-mount", "--speed", 100, **terminal) as process:
        os.close(far)
        (reader := threading.Thread(target=drain)).start()
        try:
            wait_for(lambda: is_running(arguments[0]) and not termios.tcgetattr(near)[3] & termios.ICANON)
            yield process, lambda keys: os.write(near, keys), close
        finally:
            close()


@posix_only
def test_closing_the_terminal_ends_the_screen_s_process(tmp_path):
    with on_a_screen(path := new_campaign(tmp_path / "c.db")) as (process, _, close):
        close()
        time.sleep(0.5)  # Textual's writer dies on the closed terminal before the signal comes
        process.send_signal(signal.SIGHUP)
        process.wait(30)
    assert "The machine is stopped" in str(read_record(path).trail[-1].event)


@posix_only
def test_the_real_stop_key_stops_once(tmp_path):
    with on_a_screen(path := new_campaign(tmp_path / "c.db")) as (process, press, _):
        press(b"\x1b[20~")
        wait_for(lambda: progress_of(read_record(path)).stage is Stage.PAUSED)
        wait_for(lambda: press(b"q") and process.poll() is not None)
    assert [entry.event for entry in read_record(path).trail].count(StopAsked(Cause.STOP_KEY.of())) == 1


def test_a_manual_campaign_by_question_and_answer(tmp_path):
    path = new_campaign(tmp_path / "c.db", machine="manual-servo", specimens=2)
    answers = "A1\ntwelve\nA1\n11,98\n\nyes\nrun-out\n\n12\n34.3\nyes\nfailure\n4,5e5\n"
    done = subprocess.run(command("run", path, "--headless"), input=answers, text=True, capture_output=True)
    assert done.returncode == 0, done.stdout
    assert "31.9 kN" in done.stdout
    results = [(each.mounting.name, each.mounting.stress, each.result.cycles) for each in read_record(path).specimens]
    assert results == [("A1", 283, 2_000_000), ("S02", 303.28, 450_000)]
    assert not any("read back" in str(entry.event) for entry in read_record(path).trail)


def test_with_nobody_to_confirm_nothing_starts(tmp_path):
    path = new_campaign(tmp_path / "c.db")
    with launched("run", path, "--headless") as process:
        assert process.wait() == 3
        assert "--auto-mount" in process.stdout.read()
    assert read_record(path).specimens == ()


def answered(answers, *arguments, **options):
    done = subprocess.run(command(*arguments), input=answers.encode(), capture_output=True, **options)
    return (done.stdout + done.stderr).decode(errors="replace")


def test_piped_answers_are_utf_8_whatever_the_code_page(tmp_path):
    path = new_campaign(tmp_path / "c.db", machine="manual-servo", specimens=1)
    answered("시편 1\n12\n\nyes\nr\n", "run", path, "--headless", env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert read_record(path).specimens[0].mounting.name == "시편 1"


def test_percent_and_dollar_in_an_argument_stay_as_typed(tmp_path):
    answered("", "new", tmp_path / "c.db", "--example", "s34mnv", "--material", "%PATH% $PATH ~")
    assert read_record(tmp_path / "c.db").plan.material == "%PATH% $PATH ~"


def test_a_count_is_given_by_question_and_answer(bench):
    bench.start()
    bench.step(20)
    bench.device.reboot()
    bench.until(Stage.INTERRUPTED)
    bench.crash()
    answered("count\n1,999,000\nquit\n", "run", bench.path, "--headless", "--port", "sim://")
    assert progress_of(read_record(bench.path)).cycles == 1_999_000


@posix_only
def test_a_specimen_moves_to_another_machine_only_on_the_operator_s_word(bench):
    bench.start()
    bench.engine.ask_stop("lunch")
    bench.until(Stage.PAUSED)
    bench.crash()
    other = simulator(seed=2)
    with served(other) as port:
        run = ("run", bench.path, "--headless", "--port", port)
        assert "--other-machine" in answered("resume\n", *run)
        assert other.rig.starts == 0
        with launched(*run, "--other-machine", "--auto-mount"):
            wait_for(lambda: other.rig.starts)


@posix_only
def test_a_port_belongs_to_one_process(tmp_path):
    with served(simulator(speed=1)) as port:
        with launched("run", path := new_campaign(tmp_path / "c.db"), "--port", port, "--headless", "--auto-mount"):
            wait_for(lambda: is_running(path))
            assert "Another labstair" in labstair("probe", "--profile", "sim-servo", "--port", port).stderr
        assert labstair("probe", "--profile", "sim-servo", "--port", port).exit_code == 0


@pytest.mark.skipif(os.name != "nt", reason="only Windows ends a session so")
def test_a_shutdown_of_windows_stops_the_machine(tmp_path):
    from labstair.control.system._windows import WINDOW_TITLE

    user, path = ctypes.WinDLL("user32"), new_campaign(tmp_path / "c.db")
    if not user.CreateWindowExW(0, "STATIC", "", 0, 0, 0, 0, 0, None, None, None, None):
        pytest.skip("Wine makes no window without a display; run it under xvfb-run")
    with launched("run", path, "--headless", "--auto-mount", "--speed", 100) as process:
        wait_for(lambda: is_running(path))
        window, owner = 0, ctypes.c_ulong()
        while owner.value != process.pid:
            window = user.FindWindowExW(None, window, None, WINDOW_TITLE)
            assert window
            user.GetWindowThreadProcessId(window, ctypes.byref(owner))
        user.SendMessageW(window, 0x16, 1, 0)  # WM_ENDSESSION
        assert "the PC was shut down. The machine is stopped" in str(read_record(path).trail[-1].event)


@posix_only
def test_ctrl_c_asks_nobody_to_stop_a_test_that_is_followed(tmp_path):
    with ProgramBench(tmp_path / "c.db", "wavematrix") as bench:
        bench.begin()
    with launched("run", bench.path, "--headless", stdin=subprocess.PIPE) as process:
        assert "cannot stop the machine" in process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert "was left as it is" in process.stdout.read()
    assert "stop_asked" not in [each.event.kind for each in read_record(bench.path).trail]
