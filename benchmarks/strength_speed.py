"""Processor time of the strength statistics: `python -m benchmarks.strength_speed`, with both extras."""

import asyncio
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from pylife.materialdata import woehler

import labstair
from labstair.analysis.strength import make_study, outlooks
from labstair.campaign import actions
from labstair.stats.strength import fit_strength
from labstair.stats.strength._bound import simulated_calibration
from labstair.stats.strength._brackets import Brackets
from tests.published_lives import WOEHLER
from tests.support import command, new_campaign
from tests.tui.piloting import operating

random = np.random.default_rng(1)


def seconds(work):
    began = time.process_time()
    work()
    return time.process_time() - began


def campaign(n, guesses):
    stress, failed = [], []
    for strength in random.normal(300, 20, n):
        stress.append(labstair.suggest(stress, failed, **guesses))
        failed.append(strength <= stress[-1])
    return stress, failed


def api():
    print("| rule, specimens | suggest | estimate | first estimate |\n|---|---|---|---|")
    for method, n in (("staircase", 15), ("staircase", 30), ("adaptive", 15), ("adaptive", 30), ("adaptive", 60)):
        guesses = {"method": method, "start": 290, "step": 20}
        campaigns = [campaign(n, guesses) for _ in range(50)]
        suggests, (first, *estimates) = (
            [seconds(lambda call=call, each=each, guesses=guesses: call(*each, **guesses)) for each in campaigns]
            for call in (labstair.suggest, labstair.estimate)
        )
        # The clock is too coarse for one call on Windows, so the mean is taken.
        suggest, estimate = (1000 * statistics.fmean(times) for times in (suggests, estimates))
        print(f"| {method}, {n} | {suggest:.2f} ms | {estimate:.1f} ms | {first:.1f} s |")


def lives():
    stress = np.repeat([260.0, 280, 300, 320, 340, 380], 5)
    failed = np.concatenate([np.arange(5) < failures for failures in (0, 1, 2, 4, 5, 5)])
    cycles = np.where(failed, 1e6 * (stress / 300) ** -8 * random.lognormal(0, 0.2, len(stress)), 1e7)
    return stress, failed, cycles


def likelihood():
    stress, failed, cycles = lives()
    table = pd.DataFrame({"load": stress, "cycles": cycles, "fracture": failed})

    def ours():
        return fit_strength(Brackets.of(list(stress), list(failed)), "lognormal").strength(0.5)

    def theirs():
        return woehler.MaxLikeInf(table.fatigue_data).analyze().SD

    with warnings.catch_warnings(action="ignore"):
        print(f"\nMedian strength: labstair {ours():.2f}, pyLife {theirs():.2f}")
        mine, peer = (seconds(lambda fit=fit: [fit() for _ in range(50)]) / 50 for fit in (ours, theirs))
    print(f"One fit: labstair {1000 * mine:.2f} ms, pyLife {1000 * peer:.0f} ms, {peer / mine:.0f} times as long")


_PEER = """
import sys, warnings
import pandas as pd
from pylife.materialdata import woehler
warnings.simplefilter("ignore")
table = pd.read_csv(sys.argv[1])
table = pd.DataFrame({"load": table.stress, "cycles": table.cycles, "fracture": table.outcome == "failure"})
print(woehler.MaxLikeInf(table.fatigue_data).analyze().SD)
"""


def whole_process():
    """On pyLife's own 40 specimens."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "woehler.csv")
        rows = (f"{s},{'failure' if n < 1e7 else 'runout'},{n}\n" for s, n in zip(*WOEHLER, strict=True))
        path.write_text("stress,outcome,cycles\n" + "".join(rows))
        commands = [command("analyze", path), command("sn", path), [sys.executable, "-c", _PEER, path]]
        times = [[wall(each) for each in commands] for _ in range(15)]
    analyze, sn, peer = np.median(times, axis=0)
    print(f"\nA whole process: pyLife {peer:.2f} s; analyze {analyze / peer:.2f} times as long, sn {sn / peer:.2f}")


def wall(words):
    began = time.perf_counter()
    subprocess.run(words, check=True, capture_output=True)
    return time.perf_counter() - began


async def on_the_screen(rule, **plan):
    """From the commit of a specimen's end to its result on the screen; the worst from the sixth specimen on."""
    with tempfile.TemporaryDirectory() as folder:
        path, delays = new_campaign(Path(folder, "c.db"), machine="manual-servo", rule=rule, **plan), []
        async with operating(path, (140, 45)) as operator:
            runner, screen = operator.app.runner.stations[0], operator.app.screen
            await operator.until(lambda: operator.view.connected)
            for failed in (0, 1, 0, 0, 1, 1, 0, 1, 0, 0):
                record = runner.view.record
                await asyncio.wrap_future(runner.start(actions.mount(record, actions.nominal_values(record))))
                await operator.until(lambda: screen._guidance and screen._guidance.record.current)
                values = {"outcome": "failure", "cycles": "5e5"} if failed else {"outcome": "runout"}
                began, before = time.perf_counter(), screen._analysis
                await asyncio.wrap_future(runner.enter(lambda now, values=values: actions.end(now, values)))
                while screen._analysis in (None, before) or "Working it out" in operator.text:
                    await asyncio.sleep(0.005)
                delays.append(time.perf_counter() - began)
    print(f"On the screen, {rule} {plan or ''}: {max(delays[5:]):.2f} s at worst")


def planner():
    print("\n| 10,000 campaigns | first time | once calibrated |\n|---|---|---|")
    for rule, n in (("staircase", 30), ("adaptive", 15)):
        simulated_calibration.cache_clear()
        study = make_study({"mean": 300, "std": 20, "steps": 20, "rules": rule, "specimens": n, "campaigns": 10_000})
        first, again = (seconds(lambda study=study: list(outlooks(study))) for _ in range(2))
        print(f"| {rule}, {n} | {first:.2f} s | {again:.2f} s |")


if __name__ == "__main__":
    api()
    likelihood()
    whole_process()
    for name in ("staircase", "adaptive"):
        asyncio.run(on_the_screen(name))
    asyncio.run(on_the_screen("adaptive", scatter="5-10%"))
    planner()
