"""Dixon-Mood's sums, as they are done by hand."""

from collections import Counter
from collections.abc import Iterator

from labstair.analysis.strength import StrengthAnalysis
from labstair.base import (
    Message,
    Numerals,
    Text,
    _,
    figure,
    in_unit,
    joined,
    ngettext,
    signed,
    significant,
    strength_text,
)
from labstair.present import Block, Paragraph, Table
from labstair.stats.strength import MIN_D, DixonMood


def working_blocks(analysis: StrengthAnalysis) -> list[Block]:
    """The working is in the planned levels. What the applied stresses differ by is a term of its own."""
    if not (estimate := analysis.dixon_mood):
        return []
    unit, lead_in, offset = analysis.series.unit, analysis.count.lead_in, _offset(analysis, estimate)
    rows = []
    for tally in reversed(estimate.tallies):
        j, n = tally.j, tally.failures if estimate.from_failures else tally.runouts
        sums = (j, n, j * n, j * j * n) if j >= 0 else ("", "", "", "")
        rows.append([_nominal(estimate, tally.level, offset), *map(str, (tally.failures, tally.runouts, *sums))])
    rows.append(["", "", "", "", f"F = {estimate.f}", f"A = {estimate.a}", f"B = {estimate.b}"])
    not_counted = ngettext(
        "Not counted: {count} specimen before the first reversal.",
        "Not counted: {count} specimens before the first reversal.",
        lead_in,
    )
    applied = _("The last term is how far the applied stresses lie from their levels, on average.")
    return [
        Paragraph(_what_is_counted(estimate)),
        Paragraph(not_counted if lead_in else ""),
        Table([joined(", ", (_("Level"), unit)), _("Failures"), _("Run-outs"), "j", "n", "j n", "j² n"], rows, ()),
        *(Paragraph(each, "formula") for each in _formulas(estimate, offset, unit)),
        Paragraph(applied if _correction(estimate, offset) else "", "note"),
    ]


def _offset(analysis: StrengthAnalysis, estimate: DixonMood) -> float:
    """How many steps the applied stresses lie above the levels that most of them were planned for."""
    planned = (level for level, early in zip(analysis.trials.levels, analysis.trials.early, strict=True) if not early)
    places = (estimate.step.between(level, estimate.s0) for level in planned if level)
    offsets = Counter(round(place - round(place), 6) for place in places)
    return offsets.most_common(1)[0][0] if offsets else 0.0


def _nominal(estimate: DixonMood, level: float, offset: float) -> str:
    return figure(estimate.step.moved(level, -offset), 4)


def _correction(estimate: DixonMood, offset: float) -> str:
    """The offset as a term of the mean's formula; empty if it would not show in the mean's digits."""
    nominal = estimate.step.moved(estimate.mean, -offset)
    if significant(nominal, 4) == significant(estimate.mean, 4):
        return ""
    if estimate.step.ratio:
        return Numerals(f" x {figure(estimate.mean / nominal, 5)}")
    return Numerals(f" {signed(estimate.mean - nominal, 2)}")


def _what_is_counted(estimate: DixonMood) -> Message:
    if 2 * estimate.f == estimate.counted:
        return _("n counts the run-outs (a tie).")
    if estimate.from_failures:
        return _("n counts the failures, the rarer outcome.")
    return _("n counts the run-outs, the rarer outcome.")


def _formulas(estimate: DixonMood, offset: float, unit: str) -> Iterator[Text]:
    step, lowest = figure(estimate.step.size, 4), _nominal(estimate, estimate.s0, offset)
    mean, correction = strength_text(estimate.mean, unit), _correction(estimate, offset)
    steps = f"({estimate.a}/{estimate.f} {'-' if estimate.from_failures else '+'} 1/2)"
    width = f"ln {step}" if estimate.step.ratio else step
    rule = f"1.62 x {width} x (D + 0.029)" if estimate.d >= MIN_D else f"0.53 x {width}"
    std = Numerals(f"s = {rule} = {figure(estimate.spread, 3)}")
    yield Numerals(f"D = (F B - A²) / F² = {estimate.d:.3f}")
    if estimate.step.ratio:
        yield joined(" = ", (_("median"), Numerals(f"{lowest} x {step}^{steps}{correction}"), mean))
        yield _("{std} in ln stress", std=std)
    else:
        yield joined(" = ", (_("mean"), Numerals(f"{lowest} + {step} x {steps}{correction}"), mean))
        yield in_unit(std, unit)
