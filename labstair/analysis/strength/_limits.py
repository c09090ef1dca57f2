"""Every method's answer side by side."""

from dataclasses import dataclass
from functools import lru_cache

from labstair.base import Notice, NoticeList, listed
from labstair.stats import strength as stats


@dataclass(frozen=True)
class LikelihoodFit:
    """A likelihood fit, with two-sided profile intervals at the target's confidence."""

    fit: stats.StrengthFit
    strength: float | None
    strength_interval: stats.Interval
    median_interval: stats.Interval
    scale_interval: stats.Interval


@dataclass(frozen=True)
class MethodResults:
    iso: stats.IsoLimit | None
    iacs: stats.IacsLimits | None
    hueck: stats.Hueck | None
    svensson_loren: float | None
    fits: dict[stats.StrengthFamily, LikelihoodFit]  # those that exist
    missing: dict[str, str]  # by the title of a method, why it does not apply
    notices: tuple[Notice, ...]


@lru_cache(maxsize=32)
def limits(trials: stats.Trials, count: stats.Counted, reliability: float, confidence: float) -> MethodResults:
    iso = iacs = hueck = svensson_loren = None
    notices, missing = NoticeList(), {}
    if estimate := count.estimate:
        iso, iacs = stats.iso_12107(estimate, reliability, confidence), stats.iacs_m53(estimate)
        hueck, svensson_loren = stats.hueck(count), stats.svensson_loren(estimate)
        if not iso or iso.stress <= 0:
            why = "it would be zero or less" if iso else "it needs two or more of the rarer outcome"
            missing[stats.ISO_12107.title], iso = why, None
        if iacs.stress <= 0:
            missing[stats.IACS_M53.title], iacs = "it would be zero or less", None
        elif not iacs.valid:
            notices.add("iacs_not_valid", "IACS M53 is not valid: it needs D above 0.3, and a step of 0.5 to 1.5 s.")
        if not hueck:
            missing[stats.HUECK.title] = "it needs a classic staircase in test order"
        if not svensson_loren:
            missing["Svensson-Loren"] = "it needs more than three specimens"
        notices += [Notice("method_missing", f"There is no {name} figure: {why}.") for name, why in missing.items()]
    elif trials.stress:
        names = [*(each.title for each in stats.EVALUATIONS.values() if each is not stats.CALIBRATED), "Svensson-Loren"]
        missing = dict.fromkeys(names, "they need a staircase with both outcomes, in even steps")
        notices.add("method_missing", f"The {listed(names[1:])} figures are missing with Dixon-Mood.")
    fits, lacking = _fits(trials, reliability, confidence)
    for why, families in lacking.items():
        which = "" if len(families) == len(stats.STRENGTH_FAMILIES) else f" ({', '.join(families)})"
        notices.add("no_maximum", f"The likelihood has no maximum{which}: {why}.")
        missing[f"maximum likelihood{which}"] = why
    if any(None in (*each.strength_interval, *each.median_interval, *each.scale_interval) for each in fits.values()):
        notices.add("open_interval", "Some likelihood intervals are open: the data set no limit above zero there.")
    return MethodResults(iso, iacs, hueck, svensson_loren, fits, missing, tuple(notices))


def _fits(
    trials: stats.Trials, reliability: float, confidence: float
) -> tuple[dict[stats.StrengthFamily, LikelihoodFit], dict[str, list[str]]]:
    """Those that exist, and the families that have none by the reason."""
    fits: dict[stats.StrengthFamily, LikelihoodFit] = {}
    lacking: dict[str, list[str]] = {}
    for family in stats.STRENGTH_FAMILIES:
        try:
            fit = stats.fit_strength(trials.in_stress, family)
        except stats.NoMaximum as reason:
            lacking.setdefault(str(reason), []).append(family)
            continue
        stress = fit.strength(reliability)
        tail, median = (_above_zero(fit.strength_interval(each, confidence)) for each in (reliability, 0.5))
        fits[family] = LikelihoodFit(fit, stress if stress > 0 else None, tail, median, fit.scale_interval(confidence))
    return fits, lacking


def _above_zero(interval: stats.Interval) -> stats.Interval:
    low, high = (end if end and end > 0 else None for end in interval)
    return low, high
