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
        "Source: Dixon and Mood (1948)."
    ),
)
_ISO_12107 = (
    ISO_12107.title,
    _("The Dixon-Mood mean less k times s, where k is the one-sided tolerance factor of a normal sample of F values."),
)
_IACS_M53 = (
    IACS_M53.title,
    _(
        "The mean at its lower 90 % confidence limit, less the standard deviation at its upper, after "
        "IACS UR M53, Appendix IV."
    ),
)
_HUECK = (
    HUECK.title,
    _("The mean of all counted levels and the next one, and a standard deviation from their spread."),
)
_SVENSSON_LOREN = SVENSSON_LOREN, _("Dixon-Mood's s times N / (N - 3).")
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


_STRAIGHT_CURVE = (
    _("S-N curve"),
    _(
        "The curve is fitted to the logarithm of life, with run-outs censored. A straight line's band and its test of "
        "fit follow the method of ASTM E739. The design curve is the one-sided tolerance limit of the line."
    ),
)
_WOEHLER_CURVE = (
    _("Woehler curve"),
    _(
        "Its line is fitted to the logarithms of the finite lives, and its fatigue strength by a probit in log "
        "stress. The design curve is the one-sided tolerance limit of the line, down to a lower limit of that strength."
    ),
)
_OF_EVALUATIONS = {ISO_12107.name: _ISO_12107, IACS_M53.name: _IACS_M53, HUECK.name: _HUECK}


def method_blocks(analysis: StrengthAnalysis | None, model: str | None, parts: set[str]) -> list[Block]:
    """An account of each method that the report uses. `parts` are the keys of its parts, and `model` its curve's."""
    used = list(_of_the_strength(analysis, "limits" in parts)) if analysis else []
    used += [_WOEHLER_CURVE if model == "woehler" else _STRAIGHT_CURVE] if model else []
    used += [account for key, account in _OF_PARTS.items() if key in parts]
    no_claim = _(
        "The methods follow published descriptions, unless they are called labstair's own. No conformity to any "
        "standard is claimed."
    )
    return [*(Facts([account], style="wide") for account in used), Paragraph(no_claim, "note")]


def _of_the_strength(analysis: StrengthAnalysis, methods_compared: bool) -> Iterator[Account]:
    found, measured = analysis.limits, analysis.measured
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
    elif analysis.design.stress and analysis.design.evaluation.name in _OF_EVALUATIONS:
        yield _OF_EVALUATIONS[analysis.design.evaluation.name]
    if (methods_compared and found.fits) or (measured and measured.method == "likelihood"):
        yield _LIKELIHOOD
    yield from _of_the_assured_strength(analysis)
    if measured and measured.method != "likelihood":
        yield _INTERVAL


def _of_the_assured_strength(analysis: StrengthAnalysis) -> list[Account]:
    if not analysis.assured:
        return []
    informing = {_FROM_LIVES: analysis.scaled and analysis.scaled.lives, _EARLIER_SERIES: analysis.target.like}
    return [account for account, used in informing.items() if used] or [_ASSURED]
