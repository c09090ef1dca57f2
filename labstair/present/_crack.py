"""Crack growth, worded."""

from collections.abc import Iterator
from dataclasses import asdict

from labstair.analysis.crack import CrackAnalysis, CrackLevel, Predicted
from labstair.base import Message, Numerals, Text, _, estimate_text, figure, fixed, joined, ngettext, number, printable
from labstair.present._crack_charts import WAY_NAMES, at_level, crack_charts
from labstair.present._document import Block, Document, Paragraph, Part, Table, document, notes_part, warnings_part
from labstair.present._life import HOW_TO_READ, level_blocks, limit_blocks, marked
from labstair.stats.crack import Constants, Geometry
from labstair.stats.life import exp

_WIDTHS: dict[str | None, Text] = {"wide": _("too wide"), "narrow": _("too narrow"), "like": _("as tested"), None: ""}


def crack_document(analysis: CrackAnalysis) -> Document:
    curves = analysis.series.curves
    readings = sum(len(each.cycles) for each in curves)
    counts = joined(
        ", ",
        (
            ngettext("{count} specimen", "{count} specimens", len(curves)),
            ngettext("{count} crack reading", "{count} crack readings", readings),
        ),
    )
    if not analysis.length:
        return document(analysis.series, counts, [warnings_part(analysis.notices), notes_part(analysis.notices)])
    units, geometry = analysis.units, analysis.setup.geometry
    answer = (
        Paragraph(_geometry_line(geometry) if geometry else ""),
        Paragraph(
            _("Lengths in mm, dK in {intensity}, da/dN in {rate}.", intensity=units["intensity"], rate=units["rate"])
        ),
        *_constants(analysis.constants),
        Paragraph(_("The predictions are from the typed constants.") if analysis.setup.constants else ""),
        *_predictions(analysis.predicted),
    )
    laws = (
        Paragraph(joined(", ", (Numerals(f"10^{law.a:.3f} / N^{law.b:.3f}"), name)), "formula")
        for name, law in analysis.laws.items()
    )
    parts = [
        Part("answer", _("Crack growth, da/dN = C dK^m"), *answer),
        warnings_part(analysis.notices),
        Part("charts", _("Charts"), *crack_charts(analysis)),
        Part("notch", _("Life against dK / sqrt(radius), in {unit}", unit=units["stress"]), *laws),
        *(part for level in analysis.levels for part in _level_parts(analysis, level, analysis.length)),
        notes_part(analysis.notices),
    ]
    if any(level.lives.fits for level in analysis.levels):
        parts.append(HOW_TO_READ)
    return document(analysis.series, counts if curves else _("No readings"), parts)


def _level_parts(analysis: CrackAnalysis, level: CrackLevel, length: float) -> Iterator[Part]:
    def part(title: Text, *blocks: Block) -> Part:
        return Part("level", at_level(title, analysis, level), *blocks)

    yield part(_("Paris constants"), *_constants(level.constants if len(analysis.levels) > 1 else None))
    yield part(_("Monte Carlo predictions"), *_predictions(level.predicted))
    yield part(_("Scatter at each length"), *_scatter(level))
    yield part(_("Initiation life"), _initiation(level))
    lives = *limit_blocks(level.lives, 0.95), *level_blocks(level.lives, 0.95)
    yield part(_("Life to {length} mm", length=figure(length)), *lives)
    yield part(_("Specimens"), _specimens(level, length))


def _geometry_line(geometry: Geometry) -> Message:
    if geometry.shape == "constant":
        return _("Constant geometry factor Y = {factor}; lengths are a.", factor=figure(geometry.factor))
    if geometry.shape == "compact":
        return _("Compact tension, W = {width} mm; lengths are a, from the load line.", width=figure(geometry.width))
    if geometry.half_lengths:
        return _(
            "Centre-cracked plate, {width} mm wide; lengths are a, from the centre line; da/dN is of one tip.",
            width=figure(geometry.width),
        )
    return _(
        "Centre-cracked plate, {width} mm wide; lengths are 2a, from tip to tip; da/dN is of one tip.",
        width=figure(geometry.width),
    )


def _constants(constants: Constants | None) -> Iterator[Paragraph]:
    if constants:
        median, factor, tie_a, tie_b = exp(
            [constants.ln_c, constants.ln_c_std, constants.ln_a, constants.ln_b]
        ).tolist()
        yield Paragraph(
            _(
                "m has mean {mean} and standard deviation {std}",
                mean=number(constants.m),
                std=number(constants.m_std, 3),
            )
        )
        yield Paragraph(
            _(
                "C has median {median} and scatters by a factor of {factor}",
                median=number(median),
                factor=number(factor),
            )
        )
        yield Paragraph(
            _(
                "C = A B^m with A = {tie_a} and B = {tie_b}; r {correlation:.4f}",
                tie_a=number(tie_a),
                tie_b=number(tie_b),
                correlation=constants.r,
            )
        )


def _predictions(predicted: Predicted | None) -> Iterator[Block]:
    if not predicted:
        return
    rows: list[list[Text]] = []
    for way, (mean, std) in predicted.log_life.items():
        earliest = estimate_text(predicted.cycles[way][0, -1], 3)
        rows.append([WAY_NAMES[way], fixed(mean, 3), fixed(std, 4), earliest, _WIDTHS[predicted.width(way)]])
    if seen := predicted.measured:
        rows.append([_("the tests"), fixed(seen[0], 3), fixed(seen[1], 4), "", ""])
    start, end = (figure(predicted.lengths[index], 4) for index in (0, -1))
    yield Paragraph(_("log10 of the cycles from {start} to {end} mm:", start=start, end=end))
    yield Table(["", _("mean"), _("s.d."), _("5 % by"), ""], rows)


def _scatter(level: CrackLevel) -> Iterator[Table]:
    for side, median_heading in enumerate((_("median life"), _("median da/dN"))):
        rows: list[list[Text]] = []
        for length, pair in level.scatter.items():
            if (each := pair[side]).lognormal:
                weibull = (
                    [estimate_text(value, 3) for value in asdict(each.weibull3).values()]
                    if each.weibull3
                    else ["", "", ""]
                )
                median = estimate_text(float(each.lognormal.quantile(0.5)))
                rows.append([figure(length), str(each.count), median, estimate_text(each.variation, 3), *weibull])
        yield Table(["mm", "n", median_heading, _("CV"), _("Weibull shape"), _("scale"), _("location")], rows)


def _initiation(level: CrackLevel) -> Table:
    rows = [
        [
            figure(mm),
            str(each.scatter.count),
            str(each.stepped_back),
            marked(float(fit.quantile(0.5)), bool(each.stepped_back)),
            estimate_text(each.scatter.variation, 3),
        ]
        for mm, each in level.initiation.items()
        if (fit := each.scatter.lognormal)
    ]
    return Table([_("mm from the notch"), "n", _("stepped back"), _("median life"), _("CV")], rows)


def _specimens(level: CrackLevel, length: float) -> Table:
    heading: list[Text] = ["", _("last mm"), _("N to {length} mm", length=figure(length))]
    rows: list[list[Text]] = [
        [printable(each.curve.name)[:20], figure(each.lengths[-1], 4), estimate_text(each.life(length))]
        for each in level.growths
    ]
    if any(each.paris for each in level.growths):
        heading += ["m", "C", "r"]
        for row, fit in zip(rows, (each.paris for each in level.growths), strict=True):
            row += (
                [number(fit.m), number(float(exp(fit.ln_c))), fixed(fit.r, 3)] if fit else [estimate_text(None), "", ""]
            )
    return Table(heading, rows)
