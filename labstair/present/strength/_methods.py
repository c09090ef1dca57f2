"""Every method's answer for the fatigue strength, side by side."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from labstair.analysis.strength import LIKELIHOOD_TITLES, SVENSSON_LOREN, StrengthAnalysis, too_few
from labstair.base import (
    Hint,
    Numerals,
    Text,
    _,
    figure,
    joined,
    labelled,
    level_text,
    percent,
    sentences,
    strength_text,
)
from labstair.present import Block, Facts, Paragraph, Part, Table, with_unit
from labstair.present.strength._answer import interval_text
from labstair.stats.strength import DIXON_MOOD, HUECK, IACS_M53, ISO_12107

_NOT_VALID = _("not valid")


@dataclass(frozen=True, kw_only=True)
class _Row:
    method: Text
    mean: float | None = None
    std: float | None = None
    estimate: float | None = None
    limit: float | None = None
    remark: Text = ""

    def __bool__(self) -> bool:
        return any((self.mean, self.std, self.estimate, self.limit))

    @property
    def cells(self) -> list[Text]:
        figures = ((self.mean, 4), (self.std, 3), (self.estimate, 4), (self.limit, 4))
        return [
            self.method,
            *(strength_text(each, digits=digits) if each else "-" for each, digits in figures),
            self.remark,
        ]


def methods_compared(analysis: StrengthAnalysis) -> list[Block]:
    """A table of the methods' figures. Those that do not apply are left out, with the reason."""
    if not (
        analysis.design.stress
        or analysis.assured
        or (analysis.limits.fits and not too_few(analysis.trials, DIXON_MOOD))
    ):
        return []
    figures = (with_unit(each, analysis.series.unit) for each in (_("Mean"), "s", _("Estimate"), _("Limit")))
    rows = [row.cells for row in _rows(analysis) if row]
    return [
        Table([_("Method"), *figures, _("Remarks")], rows, (0, 5), wide=True),
        Paragraph(_left_out(analysis), "note"),
        Paragraph(sentences(*_notes(analysis)), "note"),
    ]


def _rows(analysis: StrengthAnalysis) -> Iterator[_Row]:
    bound = analysis.bound
    remark = _("assured strength") if bound.stress else ""
    yield _Row(method=_("Calibrated"), mean=bound.mean, estimate=bound.best, limit=bound.stress, remark=remark)
    if not analysis.finite_life:
        yield from _staircase_rows(analysis)
    for family, each in analysis.limits.fits.items():
        interval = interval_text(each.strength_interval)
        yield _Row(
            method=LIKELIHOOD_TITLES[family],
            mean=each.fit.mean,
            std=each.fit.std,
            estimate=each.strength,
            remark=interval,
        )


def _staircase_rows(analysis: StrengthAnalysis) -> Iterator[_Row]:
    """Dixon-Mood, and the methods that build on its counting."""
    if not (estimate := analysis.dixon_mood):
        return
    found, reliability = analysis.limits, analysis.target.reliability
    invalid = "" if estimate.valid else _NOT_VALID
    own = analysis.design_strength[reliability]
    yield _Row(method=DIXON_MOOD.title, mean=estimate.mean, std=estimate.std, estimate=own, remark=invalid)
    if iso := found.iso:
        yield _Row(method=ISO_12107.title, limit=iso.stress, remark=invalid or Numerals(f"k = {iso.k:.3f}"))
    if iacs := found.iacs:
        yield _Row(
            method=IACS_M53.title,
            mean=iacs.mean,
            std=iacs.std,
            limit=iacs.stress,
            remark="" if iacs.valid else _NOT_VALID,
        )
    if hueck := found.hueck:
        remark = "" if hueck.valid else _NOT_VALID
        yield _Row(
            method=HUECK.title,
            mean=hueck.mean,
            std=hueck.std,
            estimate=max(0, hueck.strength(reliability)),
            remark=remark,
        )
    yield _Row(method=SVENSSON_LOREN, std=found.svensson_loren, remark=invalid)


def _left_out(analysis: StrengthAnalysis) -> Text:
    by_reason = defaultdict(list)
    for title, reason in analysis.limits.missing.items():
        by_reason[reason].append(title)
    said = sentences(*(labelled(joined(", ", titles), reason) for reason, titles in by_reason.items()))
    return sentences(_("Some methods are left out."), said) if said else ""


def _notes(analysis: StrengthAnalysis) -> Iterator[Text]:
    found, target = analysis.limits, analysis.target
    yield _(
        "The estimate is for {reliability} reliability; the calibrated and ISO 12107 limits are for that with "
        "{confidence} confidence.",
        reliability=percent(target.reliability),
        confidence=percent(target.confidence),
    )
    yield Hint(_("A method named after a standard claims no conformity to it."))  # a report says that elsewhere
    if found.iso:
        yield _(
            "The ISO 12107 limit is too high more often than it claims once the standard deviation reaches one step."
        )
    if found.fits:
        yield _(
            "ML is maximum likelihood, with the {confidence} profile interval of its estimate; with few specimens "
            "these are too narrow.",
            confidence=percent(target.confidence),
        )
    if normal := found.fits.get("normal"):
        mean = sentences(_("mean"), interval_text(normal.median_interval))
        std = sentences("s", interval_text(normal.scale_interval, digits=2))
        yield labelled(LIKELIHOOD_TITLES["normal"], joined(", ", (mean, std)))


def lives_part(analysis: StrengthAnalysis) -> Part:
    """The working of the standard deviation from finite lives, where it comes from them."""
    title, lives = _("Standard deviation from the lives"), analysis.scaled and analysis.scaled.lives
    if not lives:
        return Part("from_lives", title)
    pairs = [
        (_("Lives of new specimens"), str(lives.new) if lives.new else ""),
        (_("Lives of run-outs, broken afterwards"), str(lives.broken) if lives.broken else ""),
        (_("Slope k"), figure(lives.slope, 3)),
        (_("Standard deviation of ln life"), figure(lives.sigma, 2)),
        (_("That over k, as a part of the mean strength"), percent(lives.variation, 2)),
    ]
    stronger = _(
        "Run-outs are the stronger pieces. Their scatter is raised a little for that, and their lives are in no S-N "
        "curve."
    )
    return Part(
        "from_lives",
        title,
        Facts([each for each in pairs if each[1]], "wide"),
        Paragraph(stronger if lives.broken else "", "note"),
    )


def earlier_part(analysis: StrengthAnalysis) -> Part:
    """The earlier series that inform the standard deviation, if there are any."""
    scaled, like = analysis.scaled, analysis.target.like
    sigmas = scaled.family.own if scaled and scaled.family else [None] * len(like)
    rows = []
    for each, sigma in zip(like, sigmas, strict=True):
        variation = percent(sigma * scaled.step.fraction(scaled.start), 2) if sigma and scaled else "-"
        levels = _("{low} to {high}", low=figure(min(each.stress), 4), high=level_text(max(each.stress), each.unit))
        rows.append([each.title, str(len(each.stress)), str(sum(each.failed)), levels, variation])
    note = _(
        "Each keeps its own mean. CV is its standard deviation over its mean; that of one series is very uncertain."
    )
    table = Table([_("Series"), _("Tests"), _("Failures"), _("Levels"), _("CV")], rows, (0, 3))
    return Part("earlier", _("Earlier series that inform the scatter"), table, Paragraph(note if rows else "", "note"))
