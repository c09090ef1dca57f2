"""One simulated test's files, in each program's layout."""

from datetime import datetime
from pathlib import Path

from labstair.machine import State, Status
from labstair.machine.logs import CSV_LOG, MTS_793, WAVEMATRIX


class _Writer:
    def __init__(self, folder: Path, serial: str) -> None:
        self._folder, self._name, self._serial = folder, folder.name, serial
        folder.mkdir()
        self.begin()

    def begin(self) -> None:
        raise NotImplementedError

    def add(self, rows: list[tuple[float, Status]]) -> None:
        """Store cycles, each with its time in seconds."""
        raise NotImplementedError

    def end(self, state: State, cycles: int) -> None:
        raise NotImplementedError

    def _append(self, name: str, *lines: str) -> None:
        with (self._folder / name).open("ab") as file:
            file.write("".join(f"{line}\r\n" for line in lines).encode())


def _peaks(cycle: Status) -> tuple[str, ...]:
    """The greatest and the least load in kN, and the same of the displacement in mm."""
    loads = (f"{(each or 0) / 1000:.6g}" for each in (cycle.load_max, cycle.load_min))
    return *loads, f"{cycle.displacement_max:.6g}", f"{cycle.displacement_min:.6g}"


class _WaveMatrix(_Writer):
    _STATUS = {
        State.REACHED: ["60200,Test Status,Test Ended Normally"],
        State.BROKEN: ["8800120,Limit Tripped", "60201,Test Status,Test Paused Unexpectedly"],
    }

    def begin(self) -> None:
        self._log("60101,Log File Created", f"60110,Frame Serial Number,{self._serial}", "60110,Test Started")
        peaks = [f"{channel}:{end} ({unit})" for channel, unit in _CHANNELS for end in ("Maximum", "Minimum")]
        headings = ["Total Cycles", "Elapsed Cycles", "Step", "PC:Cycle Start Time (s)", "PC:Frequency (Hz)", *peaks]
        self._append(f"{self._name}.steps.trends.csv", "\ufeff" + "".join(f'"{each}",' for each in headings))

    def add(self, rows: list[tuple[float, Status]]) -> None:
        lines = (f"{e.cycles},{e.cycles},2,{time:.3f},{e.frequency:g},{','.join(_peaks(e))}," for time, e in rows)
        self._append(f"{self._name}.steps.trends.csv", *lines)

    def end(self, state: State, cycles: int) -> None:
        status = self._STATUS.get(state, ["60205,Test Status,Test Ended by User"])
        self._log(
            *status, f"60121,Total Cycle Count(Linear Waveform),{max(0, cycles - 0.5):.1f}", "60112,Test Finished"
        )

    def _log(self, *entries: str) -> None:
        lead = f"{datetime.now().astimezone():%d/%m/%Y,%H:%M:%S},SIMULATED,{self._name}"
        self._append(f"{self._name}.log", *(f"{lead},{each}" for each in entries))


_CHANNELS = (("Load(8800 (0,1):Load)", "kN"), ("Position(8800 (0,1):Position)", "mm"))


class _Mts(_Writer):
    def begin(self) -> None:
        self._log("Information", "MPT Runtime", "Procedure Beginning: SIMULATED.000")
        self._log("Information", "MPT Runtime", "Running")
        self._append("specimen.dat", "MTS793|MPT|ENU|1|2|.|/|:|1|0|0|A", "", "Data Acquisition")
        self._append("specimen.dat", "Time\tAxial Force\tAxial Displacement\tAxial Count", "Sec\tkN\tmm\tsegments")

    def add(self, rows: list[tuple[float, Status]]) -> None:
        lines = (
            f"{time:.3f}\t{_peaks(cycle)[half]}\t{_peaks(cycle)[2 + half]}\t{2 * cycle.cycles - 2 + half}"
            for time, cycle in rows
            for half in (0, 1)
        )
        self._append("specimen.dat", *lines)

    def end(self, state: State, cycles: int) -> None:
        if state is State.BROKEN:
            self._log("Warning", "MPT/Data Limit", "Upper limit tripped for 'Axial Displacement'.")
        self._log("Information", "MPT Runtime", "Entering Stopped" if state is State.STOPPED else "Procedure Done")
        self._log("Information", "MPT Runtime", f"Stopped\r\n Channel Counters:\r\n    Axial - {cycles:10}  Cycles")

    def _log(self, severity: str, source: str, text: str) -> None:
        self._append(
            "specimen.log", f'({datetime.now().astimezone():%m/%d/%Y %H:%M:%S}) {severity} [{source}] "{text}"'
        )


class _Table(_Writer):
    def begin(self) -> None:
        preamble = f"Test Run: SIMULATED {self._name}", f"Date: {datetime.now().astimezone():%m/%d/%Y %H:%M:%S}", "", ""
        self._append(
            "peaks.csv", *preamble, "CycleCount,Running Time,Axial Force,Axial Displacement", "cycles,sec,kN,mm"
        )

    def add(self, rows: list[tuple[float, Status]]) -> None:
        lines = (
            f"{cycle.cycles},{time:.3f},{_peaks(cycle)[half]},{_peaks(cycle)[2 + half]}"
            for time, cycle in rows
            for half in (0, 1)
        )
        self._append("peaks.csv", *lines)

    def end(self, state: State, cycles: int) -> None:
        """Write nothing: a table has no end and no cause."""


WRITERS: dict[str, type[_Writer]] = {WAVEMATRIX: _WaveMatrix, MTS_793: _Mts, CSV_LOG: _Table}
