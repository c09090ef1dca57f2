"""The report's short account of each method that it used, and of where that comes from."""

from collections.abc import Iterator

from labstair.analysis.strength import SVENSSON_LOREN, StrengthAnalysis
from labstair.base import Text, _
from labstair.present._document import Block, Facts, Paragraph
from labstair.stats.strength import DIXON_MOOD, HUECK, IACS_M53, ISO_12107

Account = tuple[Text, Text]  # a method's name, and what it does

_DIXON_MOOD = (
    DIXON_MOOD.title,
    _(
        "From the first reversal on, the rarer outcome is counted at each level. The mean and s follow from the sums "
        "F, A and B; for D below 0.3, s is 0.53 steps. The estimate for a reliability is the mean less z times s. "
        "Source: Dixon and Mood (1948), as Kim and Kong (2016, doi 10.3795/KSME-A.2016.40.8.751) apply it."
    ),
)
_ISO_12107 = (
    ISO_12107.title,
    _(
        "The Dixon-Mood mean less k times s, where k is the one-sided tolerance factor of a normal sample of F "
        "values. The formula was not checked against the standard's text."
    ),
)
_IACS_M53 = (
    IACS_M53.title,
    _(
        "The mean at its lower 90 % confidence limit, less the standard deviation at its upper. It follows "
        "second-hand accounts of IACS UR M53, Appendix IV, and was not checked against that text."
    ),
)
_HUECK = (
    HUECK.title,
    _(
        "The mean of all counted levels and the next one, and a standard deviation from their spread. It follows "
        "second-hand accounts of Hueck's method, and was not checked against his paper or DIN 50100."
    ),
)
_SVENSSON_LOREN = SVENSSON_LOREN, _("Dixon-Mood's s times N / (N - 3). The formula was not checked against its source.")
_LIKELIHOOD = (
    _("Likelihood"),
    _(
        "A normal, lognormal or Weibull strength is fitted to the outcomes at the applied stresses. Its intervals "
        "come from the profile likelihood, and rest on large samples."
    ),
)
_ASSURED = (
    _("Assured strength"),
    _(
        "labstair's own method. Each possible value is tested against the outcomes, for every standard deviation in "
        "the assumed range, and the lowest that is not rejected is given. The test is calibrated by simulation, for a "
        "normal strength (lognormal if the step is a ratio). It holds for specimens, and not for a part."
    ),
)
_EARLIER_SERIES = (
    _("Earlier series"),
    _(
        "labstair's own method for the assured strength. Each series has its own mean, and all share a coefficient of "
        "variation up to the stated difference. The figure is a lower quantile of the Bayesian posterior for a normal "
        "strength, and its confidence was checked by simulation. It holds for specimens, and not for a part."
    ),
)
_FROM_LIVES = (
    _("Scatter from lives"),
    _(
        "labstair's own method for the assured strength. The standard deviation of ln life over the slope k is taken "
        "for that of ln strength, as in T_S = T_N^(1/k). The errors of both, and a difference between materials, are "
        "allowed for. The figure is a lower quantile of the Bayesian posterior for a normal strength, and its "
        "confidence was checked by simulation. It holds for specimens, and not for a part."
    ),
)
_INTERVAL = (
    _("Mean's interval"),
    _("A Bayesian interval for a normal strength, under the same assumption as the assured strength."),
)
# By the key of the part that uses the method.
_OF_PARTS: dict[str, Account] = {
    "sn": (
        _("S-N curve"),
        _(
            "The curve is fitted to the logarithm of life, as its section states. The band and the lack-of-fit test "
            "of a straight line follow the method of ASTM E739, and were not checked against that text. The design "
            "curve is the one-sided tolerance limit of the line. A Woehler curve's line rests on the failures above "
            "the highest run-out, and its fatigue strength on a probit in log stress. Its design curve ends on a "
            "lower limit of that strength."
        ),
    ),
    "predict": (
        _("Monte Carlo life"),
        _("Yoon and Zhang's simulation (2008, doi 10.3795/KSME-A.2008.32.12.1055), on the semi-log line."),
    ),
    "life": (
        _("Life distributions"),
        _(
            "Lognormal and Weibull distributions are fitted at each level by maximum likelihood, with run-outs "
            "censored."
        ),
    ),
    "crack": (
        _("Crack growth"),
        _("Growth rates come from successive readings, and Paris' law from a straight line through their logarithms."),
    ),
}


def appendix_blocks(analysis: StrengthAnalysis | None, parts: set[str]) -> list[Block]:
    """An account of each method that the report uses. `parts` are the keys of its parts."""
    used = list(_of_the_strength(analysis, "limits" in parts)) if analysis and not analysis.lives_only else []
    used += [account for key, account in _OF_PARTS.items() if key in parts]
    no_claim = Paragraph(_("labstair follows published methods, and claims conformity to no standard."), "note")
    return [*(Facts([account], style="wide") for account in used), no_claim]


def _of_the_strength(analysis: StrengthAnalysis, methods_compared: bool) -> Iterator[Account]:
    found = analysis.limits
    if analysis.dixon_mood and not analysis.finite_life:
        yield _DIXON_MOOD
    if methods_compared and not analysis.finite_life:
        figures = (
            (_ISO_12107, found.iso),
            (_IACS_M53, found.iacs),
            (_HUECK, found.hueck),
            (_SVENSSON_LOREN, found.svensson_loren),
        )
        yield from (account for account, shown in figures if shown)
    if found.fits:
        yield _LIKELIHOOD
    if analysis.assured:
        from_lives = analysis.scaled and analysis.scaled.lives
        informed = [
            account for account, used in ((_FROM_LIVES, from_lives), (_EARLIER_SERIES, analysis.target.like)) if used
        ]
        yield from informed or [_ASSURED]
    if analysis.measured and analysis.measured.method != "likelihood":
        yield _INTERVAL
