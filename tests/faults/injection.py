"""The fault campaign: `python -m tests.faults.injection --faults 10000 --seed 1`. A seed repeats its run exactly."""

import argparse
import functools
import math
from collections import Counter
from pathlib import Path

from tests.faults.following import FollowingTrial
from tests.faults.loads import KINDS, LoadTrial
from tests.faults.repeatable import digest, repeatable
from tests.faults.shared_lines import SHARED_LINES, on_one_line
from tests.faults.trial import FLOORS, Trial, on_a_floor
from tests.support import MACHINES, PROGRAMS

_IN_ONE_CAMPAIGN = 400  # faults; each restart replays the whole file, so a longer one would be slow


def campaigns(given):
    """Each kind of campaign by its name, with its share of the faults, and what runs it on a path and a seed."""
    if given.stations or given.shared:
        kinds = {" ".join(names): (on_a_floor, names) for names in FLOORS if given.stations}
        kinds |= {rig: (on_one_line, rig) for rig in SHARED_LINES if given.shared}
        for name, (run, which) in kinds.items():
            yield name, given.faults / len(kinds), functools.partial(_together, run, which)
        return
    names = given.machine or [*MACHINES, *PROGRAMS]
    for name in names:
        share = given.faults / len(names)
        yield name, share, functools.partial(_alone, FollowingTrial if name in PROGRAMS else Trial, name)
        if name in KINDS:  # a fault of the load takes a whole specimen, so there are fewer
            yield f"{name}, loads", share / 20, functools.partial(_alone, LoadTrial, name)


def _together(run, which, path, seed, faults):
    return run(path, which, seed, faults)


def _alone(kind, name, path, seed, faults):
    return kind(path, name, seed).run(faults)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--faults", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--machine", action="append", choices=[*MACHINES, *PROGRAMS])
    parser.add_argument("--stations", action="store_true", help="Run several machines in a campaign, each on its line.")
    parser.add_argument("--shared", action="store_true", help="Run four spindles on one line, and on one motor.")
    given = parser.parse_args()
    faults, tally, errors = Counter(), Counter(), []
    for name, share, run in campaigns(given):
        parts = math.ceil(share / _IN_ONE_CAMPAIGN)
        for seed in (f"{given.seed}.{part}" for part in range(parts)):
            with repeatable(seed):
                trial = run(Path("trial.db"), seed, share / parts)
                found = (
                    f"{trial.faults.total()} faults, {len(trial.errors)} errors, record {digest(trial.bench.record)}"
                )
            print(f"{name}, {seed}: {found}", flush=True)
            faults, tally = faults + trial.faults, tally + trial.tally
            errors += [f"{name}, {seed}, {error}" for error in trial.errors]
    print(f"{faults.total()} faults: {dict(faults)}\noutcomes and interruptions: {dict(tally)}")
    print(*errors[:40], f"{len(errors)} errors", sep="\n")
    raise SystemExit(bool(errors))


if __name__ == "__main__":
    main()
