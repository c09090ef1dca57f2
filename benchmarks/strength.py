"""Coverage and error of the design strength, as Markdown tables: `python -m benchmarks.strength [SEED]`.

Stresses are in steps from the start. The materials are drawn here, apart from any that the calibration draws.
"""

import math
import sys

import numpy as np
from scipy.optimize import brentq
from scipy.special import gamma, ndtri

import labstair
from benchmarks.tables import held, table
from labstair.stats.strength import RULES, Claim, calibrate, customary, lower_bounds, posterior, scatter_leaning

CAMPAIGNS = 10_000
THROUGH_THE_API = 2000
COMPARED_RULES = ("staircase", "adaptive")
SIGMAS = (0.5, 0.7, 1, 1.4, 2)
MEAN = 15  # steps above zero stress: with sigma, it sets the skew of a Weibull or lognormal strength
USUAL = Claim()
random = np.random.default_rng(int(sys.argv[1]) if len(sys.argv) > 1 else 2024)


def standard(family, sigma, share):
    """The quantiles of a strength with mean 0 and standard deviation 1."""
    variation = sigma / MEAN
    if family == "weibull":
        inverse = brentq(lambda x: gamma(1 + 2 * x) / gamma(1 + x) ** 2 - 1 - variation**2, 1e-4, 2)
        return ((-np.log1p(-share)) ** inverse / gamma(1 + inverse) - 1) / variation
    if family == "lognormal":
        spread = math.sqrt(math.log1p(variation**2))
        return (np.exp(spread * ndtri(share) - spread**2 / 2) - 1) / variation
    return ndtri(share)


def materials(n, sigma=None, family="normal", off=0, reliability=0.9, campaigns=CAMPAIGNS):
    """Strengths, true quantiles and sigmas. Without a sigma: log-uniform from 0.5 to 2, the mean within 3 steps."""
    mean = off + random.uniform(-1, 1, campaigns) * (0.5 if off else 2 if sigma else 3)
    sigmas = np.full(campaigns, sigma) if sigma else np.exp(random.uniform(math.log(0.5), math.log(2), campaigns))
    shares = random.uniform(size=(campaigns, n))
    strengths = mean[:, None] + sigmas[:, None] * standard(family, sigma or 1, shares)
    return strengths, mean + sigmas * standard(family, sigma or 1, 1 - reliability), sigmas


def coverage(rule, n, method="calibrated", claim=USUAL, **material):
    strengths, truth, sigmas = materials(n, reliability=claim.reliability, **material)
    data = RULES[rule].simulate(strengths, claim.reliability)
    if method == "ISO 12107":
        limit = customary(RULES[rule], data).iso_12107(claim.reliability, claim.confidence)
        return held(*(each[np.isfinite(limit)] for each in (truth, limit, sigmas)))
    calibration = None if method == "any rule" else calibrate(RULES[rule], n, claim, claim.reliability)
    return held(truth, lower_bounds(data, claim, calibration), sigmas)


def error(rule, n, method="best estimate", reliability=0.9, **material):
    strengths, truth, sigmas = materials(n, reliability=reliability, **material)
    data = RULES[rule].simulate(strengths, reliability)
    if method == "Dixon-Mood":
        usual = customary(RULES[rule], data)
        found = usual.mean - ndtri(reliability) * usual.std
    else:
        found = np.where(data.mixed, posterior(data).quantile(reliability), np.nan)
    lacking = np.isnan(found).mean()
    if lacking == 1:
        return "none"
    rms = np.sqrt(np.nanmean(((found - truth) / sigmas) ** 2))
    return f"{rms:.2f}" + (f" ({100 * lacking:.0f} % none)" if lacking >= 0.005 else "")


def warned(rule, n, sigma):
    data = RULES[rule].simulate(materials(n, sigma)[0], 0.9)
    measured = RULES[rule].even and customary(RULES[rule], data).std > USUAL.scatter[1]
    return f"{100 * np.mean((scatter_leaning(data, USUAL.scatter) > 0) | measured):.0f}"


def run_outs(rule, n):
    return f"{RULES[rule].runouts(RULES[rule].simulate(materials(n)[0], 0.9)):.1f}"


def stopped_early(rule, sigma):
    """Stop from 8 to 30 specimens, as soon as the bound is within 2 steps of the best estimate."""
    strengths, truth, sigmas = materials(30, sigma)
    data, final = RULES[rule].simulate(strengths, 0.9), np.full(CAMPAIGNS, np.nan)
    for n in range(30, 7, -1):
        bound = lower_bounds(data.first(n), USUAL, calibrate(RULES[rule], n, USUAL, 0.9))
        final = np.where((posterior(data.first(n)).quantile(0.9) - bound <= 2) | (n == 30), bound, final)
    return held(truth, final, sigmas)


def through_the_api(rule, n, sigma):
    """One specimen at a time, in other units, with loads rounded to whole numbers."""
    guesses, bounds = {"method": rule, "start": 412.0, "step": 13.0}, []
    strengths, truth, sigmas = materials(n, sigma, campaigns=THROUGH_THE_API)
    for pieces in 412 + 13 * strengths:
        stress, failed = [], []
        for strength in pieces:
            stress.append(round(labstair.suggest(stress, failed, **guesses)))
            failed.append(strength <= stress[-1])
        bounds.append(labstair.estimate(stress, failed, **guesses).lower_bound or np.nan)
    return held(truth, (np.array(bounds) - 412) / 13, sigmas)


def main():
    plans = [(rule, n) for rule in COMPARED_RULES for n in (12, 15, 30)]
    rows = {f"{rule}, {n}": lambda s, rule=rule, n=n: coverage(rule, n, sigma=s) for rule, n in plans}
    rows["IACS modified, 6 pieces"] = lambda s: coverage("iacs", 6, sigma=s, off=2)
    for method, n in (("any rule", 15), ("ISO 12107", 15), ("ISO 12107", 30)):
        rows[f"{method}: staircase, {n}"] = lambda s, method=method, n=n: coverage("staircase", n, method, sigma=s)
    table("Coverage", "sigma in steps", SIGMAS, rows)

    some = [("staircase", 15), ("adaptive", 15), ("adaptive", 30)]
    rows = {f"{rule}, {n}": lambda s, rule=rule, n=n: through_the_api(rule, n, s) for rule, n in some}
    table("Through the API", "sigma in steps", (1, 2), rows)

    claims = {"50 / 80": Claim(0.5, 0.8), "95 / 90": Claim(0.95, 0.9), "99 / 99": Claim(0.99, 0.99)}
    claims["99.9 / 95"] = Claim(0.999, 0.95)
    rows = {
        f"{rule}, 20": lambda name, rule=rule: coverage(rule, 20, claim=claims[name], sigma=2)
        for rule in COMPARED_RULES
    }
    table("Other claims, at sigma 2", "reliability / confidence", claims, rows)

    estimates = [("staircase", "Dixon-Mood"), ("staircase", "best estimate"), ("adaptive", "best estimate")]
    rows = {f"{rule}, {way}": lambda n, rule=rule, way=way: error(rule, n, way) for rule, way in estimates}
    rows["the mean: staircase, Dixon-Mood"] = lambda n: error("staircase", n, "Dixon-Mood", 0.5)
    rows["the mean: adaptive"] = lambda n: error("adaptive", n, reliability=0.5)
    rows |= {f"run-outs: {rule}": lambda n, rule=rule: run_outs(rule, n) for rule in COMPARED_RULES}
    table("Error", "specimens", (10, 12, 15, 18, 25, 30), rows)

    wrong = {f"{family}, sigma {s}": {"family": family.lower(), "sigma": s} for family in FAMILIES for s in (1, 2)}
    wrong |= {f"sigma {s}": {"sigma": s} for s in (0.2, 3, 4)}
    wrong |= {f"start 8 too {side}, sigma {s}": {"off": off, "sigma": s} for side, off in SIDES for s in (1, 2)}
    wrong["sigma 4, range widened to 4"] = {"sigma": 4, "claim": Claim(scatter=(0.5, 4))}
    wrong["sigma 1, range widened to 4"] = {"sigma": 1, "claim": Claim(scatter=(0.5, 4))}
    wrong["Weibull, sigma 2, 99.9 %"] = {"family": "weibull", "sigma": 2, "claim": Claim(0.999)}
    columns = {f"{rule}, {n}": (rule, n) for rule, n in plans} | {"ISO 12107, 15": ("staircase", 15, "ISO 12107")}
    rows = {name: lambda column, case=case: coverage(*columns[column], **case) for name, case in wrong.items()}
    table("Coverage where the assumptions are wrong", "case", columns, rows)

    wrong = {family: {"family": family.lower()} for family in FAMILIES}
    wrong |= {f"sigma {s}": {"sigma": s} for s in (0.2, 0.5, 1, 2, 4)}
    wrong |= {f"start 8 too {side}": {"off": off} for side, off in SIDES} | {"start 30 too low": {"off": 30}}
    ways = {f"{name}, {n}": (rule, n, way) for n in (15, 30) for name, rule, way in COMPARED}
    rows = {name: lambda column, case=case: error(*ways[column], **case) for name, case in wrong.items()}
    table("Error where the assumptions are wrong", "case", ways, rows)

    rows = {f"{rule}, {n}": lambda s, rule=rule, n=n: warned(rule, n, s) for rule, n in some}
    table("Warned of too wide a scatter, %", "sigma in steps", (1, 2, 3, 4), rows)
    table(
        "Stopping early", "sigma in steps", (1, 1.4, 2), {r: lambda s, r=r: stopped_early(r, s) for r in COMPARED_RULES}
    )


FAMILIES = ("Weibull", "lognormal")
SIDES = (("low", 8), ("high", -8))
COMPARED = (("Dixon-Mood", "staircase", "Dixon-Mood"), ("adaptive", "adaptive", "best estimate"))

if __name__ == "__main__":
    main()
