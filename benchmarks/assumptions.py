"""What the assured strength assumes, put to the test: `python -m benchmarks.assumptions [CAMPAIGNS] [TABLE...]`."""

import sys

import numpy as np

from benchmarks.tables import table
from labstair.stats.strength import RULES, Known, assured
from tests import assumptions as made
from tests.assumptions import CURVE_LIVES, FROM_LIVES

COUNT = int(sys.argv[1]) if sys.argv[1:] else 2000
SIGMAS = (0.5, 1, 2, 3)


def cell(margins):
    return f"{100 * np.mean(margins >= 0):.1f} / {np.median(margins):.2f}"


def per_cent(*shares):
    return " / ".join(f"{100 * each:.1f}" for each in shares)


def survivors():
    def falls(sigma):
        found = made.worst_falls(sigma, COUNT // 4)
        return f"{per_cent(np.mean(found > 0.5))} / {found.max():.2f}"

    table("A survivor in place of a failure: % over half a step / worst", "sigma in steps", (0.5, 1, 2), {"": falls})


def lives():
    staircase, broken = ("staircase", 15, 8), ("adaptive", 16, 0)
    cases = {
        "staircase of 15, 8 lives": (staircase, {}),
        "the same, step 3.3 %": (staircase, {"step": 10}),
        "the same, step 6.7 %": (staircase, {"step": 20}),
        "staircase of 12, run-outs broken": (("staircase", 12, 0), {}),
        "16 adaptive, 8 lives first": (("adaptive", 16, 8), {}),
        "16 adaptive, run-outs broken": (broken, {}),
        "the same, on four stations": (broken, {"stations": 4}),
        "the same, rho 1.5": (broken, {"rho": 1.5}),
        "the same, rho 2": (broken, {"rho": 2}),
    }
    rows = {
        name: lambda sigma, plan=plan, more=more: cell(made.margins_with_lives(*plan, sigma, COUNT, **more))
        for name, (plan, more) in cases.items()
    }
    table("Scatter from lives", "sigma in steps", SIGMAS, rows)


def contradictions():
    def warned(plan, rho):
        found = made.campaigns_with_lives(*plan, 1.5, COUNT // 4, rho=rho)
        return per_cent(np.mean([assured(trials, trials.step, 0.9, 0.95).outside == "above" for trials, _ in found]))

    plans = {"staircase of 15, 8 lives": ("staircase", 15, 8), "16 adaptive, run-outs broken": ("adaptive", 16, 0)}
    rows = {name: lambda rho, plan=plan: warned(plan, rho) for name, plan in plans.items()}
    table("Warned that the outcomes contradict the lives, at sigma 1.5", "rho", (1, 2, 4, 8), rows)


def requirement():
    rows = {
        f"{rule}, {n}": lambda s, plan=(rule, n): per_cent(*made.verdicts_at_the_requirement(*plan, s, 10 * COUNT))
        for rule in ("staircase", "adaptive")
        for n in (15, 30)
    }
    plans = {
        "staircase of 15, 8 lives first": ("staircase", 15, 8),
        "16 adaptive, run-outs broken": ("adaptive", 16, 0),
    }
    rows |= {
        name: lambda sigma, plan=plan: per_cent(*made.verdicts_with_lives(*plan, sigma, COUNT // (2 if plan[2] else 1)))
        for name, plan in plans.items()
    }
    table("At the requirement: met early / met at all / not met", "sigma in steps", (0.5, 1, 2), rows)


def wrong_assumptions():
    known = {"0.5 to 2 steps": Known(), "3-5%": Known((3, 5), True), "5-10%": Known((5, 10), True), "lives": FROM_LIVES}
    rows = {"15 % of pieces 4 sigma weaker": lambda name: cell(made.margins_with_inclusions(known[name], COUNT // 2))}

    def real(name):
        random = np.random.default_rng(6)
        means = random.uniform(-2, 2, COUNT // 2)
        sigmas = 0.08 * (made.START / 15 + means)
        data = RULES["staircase"].simulate(means[:, None] + sigmas[:, None] * random.normal(size=(len(means), 15)), 0.9)
        bounds = [
            made.bound(made.trials_in(data, row, 15, "staircase", known=known[name])) for row in range(len(means))
        ]
        return cell(
            np.nan_to_num((means - made.Z * sigmas - (np.array(bounds) - made.START) / 15) / sigmas, nan=np.inf)
        )

    rows["a standard deviation of 8 %"] = lambda name: "-" if known[name].from_lives else real(name)
    table("Staircases of 15, with a step of 5 %", "assumed", known, rows)


def design_curve():
    cases = [
        ("six levels", 0.06),
        ("close levels", 0.03),
        ("staircase and 12 lives", 0.045),
        ("staircase and 12 lives", 0.09),
    ]
    held = {f"{design}, {100 * cv:g} %": made.design_curves_held(design, cv, COUNT) for design, cv in cases}
    rows = {
        name: lambda where, found=found: per_cent(found[:, list(CURVE_LIVES).index(where)].mean())
        for name, found in held.items()
    }
    table("The design curve holds", "tests, standard deviation", CURVE_LIVES, rows)


if __name__ == "__main__":
    for each in (survivors, lives, contradictions, requirement, wrong_assumptions, design_curve):
        if each.__name__ in sys.argv[2:] or not sys.argv[2:]:
            each()
