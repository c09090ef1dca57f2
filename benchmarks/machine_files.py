"""A long trends file, summarised beside pandas and then followed: `python -m benchmarks.machine_files`."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from tests.faults.programs import ProgramBench

_AT_ONCE = 200_000
_PANDAS = "import sys, pandas; table = pandas.read_csv(sys.argv[1]); print(table.iloc[:, 5].median())"


def append_rows(program, rows):
    """In the mock's own columns, with as many digits as WaveMatrix writes."""
    chance, amplitude = np.random.default_rng(1), program.bar.amplitude
    with program.table.open("ab") as file:
        for first in range(0, rows, _AT_ONCE):
            counts = program.count + 1 + np.arange(first, min(rows, first + _AT_ONCE))
            loads = amplitude * chance.normal(1, 0.003, (len(counts), 2)) * (1, -1)
            table = np.column_stack([counts, counts, np.full(len(counts), 2), loads / 400, loads])
            np.savetxt(file, table, "%d,%d,%d,%.10g,%.10g,%.10g,%.10g,", newline="\r\n")
    program.count += rows
    program.bar.cycles += rows


def measured(*command):
    """A command's output, seconds and greatest memory in MB."""
    began = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        output, usage = process.stdout.read(), os.wait4(process.pid, 0)[2]
    return output, time.perf_counter() - began, usage.ru_maxrss / 1000


def part_of_a_core(bench, seconds=300):
    """For the engine, at one reading a second of a test that stores every cycle."""
    spent = 0.0
    for _ in range(seconds):
        bench.clock.sleep(1)
        bench.program.cycle(bench.program.hz)
        began = time.process_time()
        bench.engine.step()
        bench.engine.view()
        spent += time.process_time() - began
    return spent / seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=10_000_000)
    rows = parser.parse_args().rows
    with (
        tempfile.TemporaryDirectory() as folder,
        ProgramBench(Path(folder) / "c.db", "wavematrix", every=1, runout=2 * rows) as bench,
    ):
        bench.begin()
        early = part_of_a_core(bench)
        append_rows(bench.program, rows)
        table = bench.program.table
        output, *ours = measured(sys.executable, "-m", "labstair", "inspect", table, "--json")
        _, *peer = measured(sys.executable, "-c", _PANDAS, table)
        assert json.loads(output)["cycles"] == bench.program.count
        print(f"{bench.program.count:,} rows, {table.stat().st_size / 1e6:.0f} MB")
        for name, unit, one, other in zip(("time", "memory"), ("s", "MB"), ours, peer, strict=True):
            print(f"{name}: inspect {one:.1f} {unit}, read_csv {other:.1f} {unit}, ratio {one / other:.2f}")
        began = time.perf_counter()
        while bench.view.cycles < bench.program.count:
            bench.engine.step()
        print(f"catching up with it: {time.perf_counter() - began:.1f} s")
        late = part_of_a_core(bench)
        print(f"following: {early:.2%} of a core at first, {late:.2%} after those rows, ratio {late / early:.2f}")


if __name__ == "__main__":
    main()
