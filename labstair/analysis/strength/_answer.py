"""What was measured, and the design strength by the chosen evaluation."""

from dataclasses import dataclass
from typing import Literal

from labstair.analysis.strength._basis import Basis
from labstair.analysis.strength._limits import NOT_ABOVE_ZERO, hueck_explodes, likelihood_interval
from labstair.analysis.strength._validity import FEWEST_RETESTED
from labstair.base import Text, _, sentences
from labstair.stats import strength as stats

_FEWEST, _FEWEST_OF_EACH = 6, 2


@dataclass(frozen=True)
class Measured:
    method: Literal["dixon-mood", "posterior", "likelihood"]
    mean: float  # for a ratio step, the median
    std: float
    interval: stats.Interval  # of the mean, two-sided at the confidence


@dataclass(frozen=True)
class Design:
    evaluation: stats.Evaluation
    stress: float | None
    valid: bool
    reason: Text  # why it is missing, not valid or valid
    lacks_dixon_mood: bool = False  # it is missing only because the Dixon-Mood estimate is, and for the same reason


def measured(basis: Basis) -> Measured | None:
    """The mean strength and its standard deviation, by the method that suits the tests; None if they show neither."""
    scaled, estimate = basis.scaled, basis.dixon_mood
    if len(set(basis.trials.failed)) < 2 or basis.lives_only:
        return None
    if (basis.finite_life or not scaled) and (fit := basis.normal_fit):
        interval = likelihood_interval(fit, 0.5, basis.target.confidence, basis.trials)
        return Measured("likelihood", fit.mean, fit.std, interval)
    if not scaled or (basis.finite_life and not scaled.lives):
        return Measured("dixon-mood", estimate.mean, estimate.std, (None, None)) if estimate else None
    ends = stats.mean_intervals(scaled.data, scaled.prior, scaled.scatter, basis.target.confidence)[:, 0]
    low, high = (scaled.stress(float(end)) for end in ends)

    def around(mean: float) -> stats.Interval:
        return min(low, mean) if low > 0 else None, max(high, mean)

    if estimate:
        return Measured("dixon-mood", estimate.mean, estimate.std, around(estimate.mean))
    if best := scaled.best_estimate(0.5):
        return Measured("posterior", best, scaled.sigma * scaled.step.fraction(best) * best, around(best))
    return None


def too_few(trials: stats.Trials, method: stats.Evaluation) -> Text:
    """Why the tests cannot carry a design figure by that method yet; empty if they can."""
    failures = sum(trials.failed)
    runouts = len(trials.failed) - failures
    if trials.retested:
        enough = failures >= FEWEST_RETESTED
        needs = _("It takes at least {pieces} broken pieces.", pieces=FEWEST_RETESTED)
    elif method is stats.CALIBRATED:  # with one failure it takes the threshold that holds for any rule
        enough = failures + runouts >= _FEWEST and failures >= 1 and runouts >= _FEWEST_OF_EACH
        needs = _(
            "It takes at least {specimens} specimens, with a failure and {fewest} run-outs among them.",
            specimens=_FEWEST,
            fewest=_FEWEST_OF_EACH,
        )
    else:
        enough = failures + runouts >= _FEWEST and min(failures, runouts) >= _FEWEST_OF_EACH
        needs = _(
            "It takes at least {specimens} specimens, with {fewest} failures and {fewest} run-outs among them.",
            specimens=_FEWEST,
            fewest=_FEWEST_OF_EACH,
        )
    so_far = _("The failures so far number {failures}, and the run-outs {runouts}.", failures=failures, runouts=runouts)
    return "" if enough else sentences(needs, so_far)


def design(basis: Basis) -> Design:
    """The design strength by the chosen evaluation, or else by the one that suits the tests."""
    trials, target, record = basis.trials, basis.target, basis.series.record
    staircase = not basis.finite_life and (trials.rule or basis.count.ladder)
    method = stats.EVALUATIONS[target.evaluation or (trials.course.evaluation if staircase else stats.CALIBRATED.name)]
    if basis.lives_only:
        return Design(method, None, False, _("These are finite lives, and show no fatigue strength."))
    # A figure that specimens are tested at has to be shown, however few tests it rests on.
    being_verified = basis.verification or (record and record.phase == "verification")
    few = too_few(trials, method)
    if few and not (being_verified and len(set(trials.failed)) > 1):
        return Design(method, None, False, few)
    stress = method.stress(trials, basis.count, target.reliability, target.confidence)
    if not stress:
        return _missing(basis, method)
    if basis.refutes(stress):
        return Design(method, stress, False, _("A verification specimen failed at it, before the longer run-out."))
    if fault := few or _fault(basis, method):
        return Design(method, stress, False, fault)
    return Design(method, stress, True, _why_valid(method))


def _missing(basis: Basis, method: stats.Evaluation) -> Design:
    if method is stats.CALIBRATED:
        return Design(method, None, False, basis.bound.missing)
    if not basis.dixon_mood:
        return Design(method, None, False, basis.missing, lacks_dixon_mood=True)
    return Design(method, None, False, basis.limits.missing.get(method.title, NOT_ABOVE_ZERO))


def _fault(basis: Basis, method: stats.Evaluation) -> Text:
    """Why a design strength is not valid; empty if it is."""
    if method is stats.CALIBRATED or not basis.dixon_mood:
        return _("The standard deviation seems larger than assumed.") if basis.bound.outside == "above" else ""
    return staircase_fault(basis.count, method)


def staircase_fault(count: stats.Counted, method: stats.Evaluation) -> Text:
    """Why a method that builds on Dixon-Mood's counting is not valid for that count; empty if it is."""
    if not (estimate := count.estimate) or not estimate.balanced:
        return _("No staircase gives these counts of failures and run-outs.")
    by_hueck = stats.hueck(count) if method is stats.HUECK else None
    spread, least = (by_hueck.d, stats.HUECK_MIN_D) if by_hueck else (estimate.d, stats.MIN_D)
    if spread < least:
        return _(
            "The results lie on too few levels to show the scatter (D = {spread:.3f}, below {least}), so the standard "
            "deviation is only a guess from the step.",
            spread=spread,
            least=least,
        )
    if by_hueck and by_hueck.explodes:
        return hueck_explodes(by_hueck)
    if method is stats.IACS_M53 and not stats.iacs_m53(estimate).valid:
        return _("The step is not 0.5 to 1.5 times the standard deviation.")
    return ""


def _why_valid(method: stats.Evaluation) -> Text:
    if method is stats.CALIBRATED:
        return _("Nothing in the results speaks against its assumption.")
    if method in (stats.ISO_12107, stats.IACS_M53):
        allowance = _("It allows for the number of specimens, but less than the assured strength does.")
    else:
        allowance = _("It is an estimate, with no allowance for the number of specimens.")
    return sentences(_("The results spread over enough levels to show the scatter."), allowance)
