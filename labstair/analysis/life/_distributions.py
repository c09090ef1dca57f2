"""Life distributions, level by level, computed once for every face."""

import contextlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from labstair.analysis import LifeOptions, SeriesData
from labstair.analysis.life._lives import cautions_for_lives, lives_of
from labstair.base import (
    Code,
    Command,
    Hint,
    LabstairError,
    Message,
    Notice,
    NoticeList,
    Text,
    _,
    about,
    figure,
    in_unit,
    listed,
    sentences,
)
from labstair.stats import life as stats

B_LIVES = (0.01, 0.1, 0.5)
MAX_LEVELS = 100
FAMILY_NAMES: dict[stats.Family, Message] = {
    "lognormal": _("lognormal"),
    "weibull2": _("2-parameter Weibull"),
    "weibull3": _("3-parameter Weibull"),
}
_NO_FIT = {
    "lognormal": _("There is no lognormal fit."),
    "weibull2": _("There is no 2-parameter Weibull fit."),
    "weibull3": _("There is no 3-parameter Weibull fit."),
}
# The 12Cr paper's number at each level.
_FEW = 6
_FOR_A_LOCATION = 20
_LIKELIER = 3.0  # in the logarithm: twenty times as likely
# A limit that lies more than this factor outside the lives seen comes from the law's formula, and not from the data.
FARTHEST = 100


@dataclass(frozen=True)
class BLife:
    probability: float  # of failure
    life: float
    lower: float | None  # the ends of its two-sided interval; None where the data set no limit
    upper: float | None
    extrapolated: bool  # outside the lives seen


@dataclass(frozen=True)
class LowerLimit:
    """The one-sided lower confidence limit of a B-life."""

    probability: float  # of failure
    life: float | None  # None where the data set no limit
    family: stats.Family  # the law that gives it
    extrapolated: bool  # outside the lives seen


@dataclass(frozen=True, kw_only=True)
class LifeFit:
    distribution: stats.Distribution
    log_likelihood: float
    tests: stats.ThreeTests | None
    ks_distance: float
    ks_p_value: float | None
    false_alarms: dict[str, float] | None  # how often the three tests would reject it if it were true
    b_lives: tuple[BLife, ...]


@dataclass(frozen=True, kw_only=True, eq=False)
class LevelLives:
    stress: float | None
    failures: int
    runouts: int
    lives: stats.Floats  # of the specimens that have cycles, in order
    failed: stats.Flags
    fits: dict[stats.Family, LifeFit]
    missing: dict[stats.Family, Text]  # why each of the others has no fit
    best: stats.Family | None
    limits: tuple[LowerLimit, ...]  # one for each B-life

    @property
    def plausible(self) -> list[stats.Family]:
        """The laws that the lives cannot tell from the likeliest. A third parameter has to earn its place."""
        heights = {name: fit.log_likelihood - (name == "weibull3") for name, fit in self.fits.items()}
        # With few lives, a location just below the shortest gives a high likelihood whatever the law.
        rivals = [height for name, height in heights.items() if name != "weibull3" or self.failures >= _FOR_A_LOCATION]
        return [name for name, height in heights.items() if not height < max(rivals, default=height) - _LIKELIER]

    @property
    def variation(self) -> float | None:
        """The sample's own coefficient of variation, which run-outs would hide."""
        whole = len(self.lives) > 1 and self.failed.all()
        return float(self.lives.std(ddof=1) / self.lives.mean()) if whole else None


@dataclass(frozen=True, eq=False)
class LifeAnalysis:
    series: SeriesData
    method: stats.Method
    confidence: float
    levels: tuple[LevelLives, ...]  # from the highest stress down
    notices: tuple[Notice, ...]


def analyse_lives(series: SeriesData, options: LifeOptions = LifeOptions()) -> LifeAnalysis:
    """Fit each distribution to the lives at each level."""
    method, confidence = options.method, options.confidence
    probabilities = options.probability or B_LIVES
    lives = lives_of(series)
    if (count := int((np.bincount(lives.levels, lives.failed) > 1).sum())) > MAX_LEVELS:
        raise LabstairError(
            _("There are {count} levels with several failures, and the limit is {most}.", count=count, most=MAX_LEVELS),
            Hint(_("Round the stresses to their planned levels, or fit an S-N curve."), Command("sn", "FILE")),
        )
    levels = [
        level_lives(stress, level.cycles, level.failed, method, confidence, probabilities)
        for stress, level in lives.by_level()
    ]
    levels.sort(key=lambda level: -(level.stress or 0))
    notices = NoticeList([*cautions_for_lives(series, lives), *lives.merged, *level_notices(levels, series.unit)])
    if not levels:
        notices.add(Code.NO_RESULTS, _("No specimen has a valid result yet."))
    elif len(levels) > 1 and levels[-1].stress is None:
        notices.add(Code.NO_STRESS, _("The specimens with no stress are taken together, as a level of their own."))
    return LifeAnalysis(series, method, confidence, tuple(levels), tuple(notices))


def level_lives(
    stress: float | None,
    cycles: stats.Floats,
    outcomes: stats.Flags,
    method: stats.Method = "likelihood",
    confidence: float = 0.95,
    probabilities: Sequence[float] = B_LIVES,
) -> LevelLives:
    timed = cycles > 0
    lives, failed = stats.in_order(cycles[timed], outcomes[timed])
    fits, missing = {}, {}
    for family in stats.FAMILIES:
        try:
            fits[family] = _fit(lives, failed, family, method, confidence, np.unique(probabilities))
        except stats.NoFit as refusal:
            missing[family] = refusal.reason
    return LevelLives(
        stress=stress,
        failures=int(outcomes.sum()),
        runouts=int((~outcomes).sum()),
        lives=lives,
        failed=failed,
        fits=fits,
        missing=missing,
        best=stats.choose({family: fit.tests for family, fit in fits.items() if fit.tests}),
        limits=lower_limits(lives, failed, np.unique(probabilities), confidence) if fits else (),
    )


def lower_limits(
    lives: stats.Floats, failed: stats.Flags, probabilities: stats.Floats, confidence: float
) -> tuple[LowerLimit, ...]:
    """For each probability, the shortest lower limit of the laws that the lives do not rule out."""
    heights: dict[stats.Family, float] = {}
    for family in stats.FAMILIES:
        with contextlib.suppress(stats.NoFit):
            if family != "weibull3" or failed.sum() >= _FOR_A_LOCATION:
                fit = stats.fit_distribution(lives, failed, family)
                heights[family] = fit.log_likelihood(lives, failed) - (family == "weibull3")
    # The 3-parameter limit alone holds too seldom, so that law rules out no other.
    likeliest = max((height for family, height in heights.items() if family != "weibull3"), default=np.inf)
    by_law = {
        family: stats.b_life_limits(lives, failed, family, probabilities, confidence)
        for family, height in heights.items()
        if height >= likeliest - _LIKELIER
    }
    found = []
    for index, probability in enumerate(probabilities.tolist() if by_law else ()):
        life, family = min((float(limits[index]), family) for family, limits in by_law.items())
        found.append(LowerLimit(probability, _if_near(life, lives, failed), family, _outside(life, lives, failed)))
    return tuple(found)


def _outside(life: float, lives: stats.Floats, failed: stats.Flags, factor: float = 1) -> bool:
    """Whether a life lies before the first failure or after the longest test, by more than that factor."""
    return not lives[failed].min() / factor <= life <= lives.max() * factor


def _if_near(limit: float, lives: stats.Floats, failed: stats.Flags) -> float | None:
    """A confidence limit of life, or None if it is too far from the lives seen to rest on them."""
    return None if _outside(limit, lives, failed, FARTHEST) else limit


def _fit(
    lives: stats.Floats,
    failed: stats.Flags,
    family: stats.Family,
    method: stats.Method,
    confidence: float,
    probabilities: stats.Floats,
) -> LifeFit:
    found = stats.fit_distribution(lives, failed, family, method)
    testable = failed.sum() > 2
    try:
        simulated = stats.simulated_tests(found, lives, failed, family, method) if testable else None
    except stats.NoFit:
        simulated = None
    ends = stats.b_life_intervals(lives, failed, family, probabilities, confidence)
    rows = np.transpose([probabilities, found.quantile(probabilities), *ends]).tolist()
    b_lives = (
        BLife(p, life, _if_near(low, lives, failed), _if_near(high, lives, failed), _outside(life, lives, failed))
        for p, life, low, high in rows
    )
    return LifeFit(
        distribution=found,
        log_likelihood=found.log_likelihood(lives, failed),
        tests=stats.three_tests(found, lives, failed) if testable else None,
        ks_distance=float(stats.ks_distance(found, lives, failed)),
        ks_p_value=simulated.ks_p_value if simulated else None,
        false_alarms=simulated.false_alarms if simulated else None,
        b_lives=tuple(b_lives),
    )


def level_notices(levels: Sequence[LevelLives], unit: str) -> list[Notice]:
    """Each doubt once, with the levels that it holds at if there are several."""
    places: dict[Notice, list[float | None]] = defaultdict(list)
    for level in levels:
        for doubt in _doubts(level):
            places[doubt].append(level.stress)
    if len(levels) < 2:
        return list(places)
    found = []
    for doubt, stresses in places.items():
        where = in_unit(listed(figure(each) if each else "-" for each in stresses), unit)
        found.append(about(_("At {levels}", levels=where), doubt))
    return found


def _doubts(level: LevelLives) -> Iterator[Notice]:
    if not level.fits:
        yield Notice(Code.NO_FIT, sentences(_("No distribution can be fitted."), level.missing["lognormal"]))
        return
    for family, reason in level.missing.items():
        yield Notice(Code.NO_FIT, sentences(_NO_FIT[family], reason))
    failures = int(level.failed.sum())
    if (three := level.fits.get("weibull3")) and three.distribution.location == 0:
        yield Notice(
            Code.NO_LOCATION, _("The best Weibull location is 0, so the 3-parameter fit is the 2-parameter one.")
        )
    if level.best:
        yield from _doubts_of_the_choice(level, level.fits[level.best], failures)
    else:
        yield Notice(
            Code.FEW_SPECIMENS,
            _("No distribution is tested or chosen, which needs 3 failures. Fits to 2 say very little."),
        )
    if 2 * failures <= len(level.lives):
        yield Notice(
            Code.MANY_RUNOUTS,
            _("Half or more ran out. The fits assume that all would fail in the end, but some may not."),
        )
    ends = [end for fit in level.fits.values() for each in fit.b_lives for end in (each.lower, each.upper)]
    if None in [*ends, *(each.life for each in level.limits)]:
        yield Notice(
            Code.OPEN_INTERVAL,
            _(
                "Some limits of B-lives are missing, because the data do not set them within a factor of {factor} of "
                "the lives seen.",
                factor=FARTHEST,
            ),
        )


def _doubts_of_the_choice(level: LevelLives, best: LifeFit, failures: int) -> Iterator[Notice]:
    if len(level.plausible) > 1:
        yield Notice(
            Code.LAWS_ALIKE,
            _("The lives cannot tell the distributions apart, so use the lower limits and not one fit."),
        )
    if best.ks_p_value is not None and best.ks_p_value < 0.05:
        yield Notice(
            Code.POOR_FIT, _("Kolmogorov-Smirnov rejects even the best distribution, so do not trust its B-lives.")
        )
    if any(fit.ks_p_value is None for fit in level.fits.values()):
        yield Notice(
            Code.NO_TEST, _("A Kolmogorov-Smirnov p-value is missing: too few simulated samples could be fitted.")
        )
    if failures < _FEW:
        yield Notice(
            Code.FEW_SPECIMENS,
            _("There are fewer than {few} failures, so the figures can still change a lot.", few=_FEW),
        )
