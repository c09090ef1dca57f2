"""Every method's answer side by side."""

from dataclasses import dataclass, replace
from functools import lru_cache

from labstair.base import Code, Message, Notice, NoticeList, Text, _, figure, joined, labelled, sentences
from labstair.stats import strength as stats

NOT_ABOVE_ZERO = _("It would be zero or less.")
_REACH = 10
SVENSSON_LOREN = "Svensson-Loren"
LIKELIHOOD_TITLES: dict[stats.StrengthFamily, Message] = {
    "normal": _("ML normal"),
    "lognormal": _("ML lognormal"),
    "weibull": _("ML Weibull"),
}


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
    missing: dict[Text, Text]  # by the title of a method, why it does not apply
    notices: tuple[Notice, ...]


@lru_cache(maxsize=32)
def limits(trials: stats.Trials, count: stats.Counted, reliability: float, confidence: float) -> MethodResults:
    """Every method's figure, and for each that has none, the reason."""
    found = _from_dixon_mood(trials, count, reliability, confidence)
    missing, notices = dict(found.missing), NoticeList(found.notices)
    fits, lacking = _fits(trials, reliability, confidence)
    for reason, families in lacking.items():
        title = joined(", ", (LIKELIHOOD_TITLES[each] for each in families)) if fits or len(lacking) > 1 else ""
        notices.add(Code.NO_MAXIMUM, labelled(title, sentences(_("The likelihood has no maximum."), reason)))
        missing[title or _("Maximum likelihood")] = reason
    if any(None in (*each.strength_interval, *each.median_interval, *each.scale_interval) for each in fits.values()):
        notices.add(Code.OPEN_INTERVAL, _("Some likelihood intervals are open: the data set no limit there."))
    return replace(found, fits=fits, missing=missing, notices=tuple(notices))


def _from_dixon_mood(
    trials: stats.Trials, count: stats.Counted, reliability: float, confidence: float
) -> MethodResults:
    """The figures of the methods that build on the Dixon-Mood estimate."""
    if not (estimate := count.estimate):
        return _without_dixon_mood() if trials.stress else MethodResults(None, None, None, None, {}, {}, ())
    notices, missing = NoticeList(), dict[Text, Text]()
    iso = stats.iso_12107(estimate, reliability, confidence)
    if not iso or iso.stress <= 0:
        missing[stats.ISO_12107.title] = NOT_ABOVE_ZERO if iso else _("It needs two or more of the rarer outcome.")
        iso = None
    iacs = found if (found := stats.iacs_m53(estimate)).stress > 0 else None
    if not iacs:
        missing[stats.IACS_M53.title] = NOT_ABOVE_ZERO
    elif not iacs.valid:
        notices.add(Code.IACS_NOT_VALID, _("IACS M53 is not valid: it needs D above 0.3, and a step of 0.5 to 1.5 s."))
    if not (hueck := stats.hueck(count)):
        missing[stats.HUECK.title] = _("It needs a classic staircase in test order.")
    elif hueck.explodes:
        notices.add(
            Code.HUECK_NOT_VALID, labelled(stats.HUECK.title, sentences(_("Not valid."), hueck_explodes(hueck)))
        )
    if not (svensson_loren := stats.svensson_loren(estimate)):
        missing[SVENSSON_LOREN] = _("It needs more than three specimens.")
    for title, reason in missing.items():
        notices.add(Code.METHOD_MISSING, labelled(title, sentences(_("There is no figure."), reason)))
    return MethodResults(iso, iacs, hueck, svensson_loren, {}, missing, tuple(notices))


def hueck_explodes(found: stats.Hueck) -> Message:
    return _(
        "Its formula gives a standard deviation of {std}, which is more than these levels can show.",
        std=figure(found.std, 3),
    )


def _without_dixon_mood() -> MethodResults:
    titles = [*(each.title for each in stats.EVALUATIONS.values() if each is not stats.CALIBRATED), SVENSSON_LOREN]
    missing = dict[Text, Text].fromkeys(titles, _("They need a staircase with both outcomes, in even steps."))
    notice = Notice(
        Code.METHOD_MISSING, labelled(joined(", ", titles[1:]), _("These figures are missing with Dixon-Mood."))
    )
    return MethodResults(None, None, None, None, {}, dict(missing), (notice,))


def _fits(
    trials: stats.Trials, reliability: float, confidence: float
) -> tuple[dict[stats.StrengthFamily, LikelihoodFit], dict[Text, list[stats.StrengthFamily]]]:
    """The likelihood fits that exist, and the families that have none, by the reason."""
    fits: dict[stats.StrengthFamily, LikelihoodFit] = {}
    lacking: dict[Text, list[stats.StrengthFamily]] = {}
    for family in stats.STRENGTH_FAMILIES:
        try:
            fit = stats.fit_strength(trials.in_stress, family)
        except stats.NoMaximum as refusal:
            lacking.setdefault(refusal.reason, []).append(family)
            continue
        stress = fit.strength(reliability)
        tail, median = (likelihood_interval(fit, each, confidence, trials) for each in (reliability, 0.5))
        fits[family] = LikelihoodFit(fit, stress if stress > 0 else None, tail, median, fit.scale_interval(confidence))
    return fits, lacking


def likelihood_interval(
    fit: stats.StrengthFit, reliability: float, confidence: float, trials: stats.Trials
) -> stats.Interval:
    """A strength's interval, without the ends that lie so far from every level that they are no limit."""
    interval = fit.strength_interval(reliability, confidence)
    least, most = min(trials.stress) / _REACH, max(trials.stress) * _REACH
    low, high = (end if end and least < end < most else None for end in interval)
    return low, high
