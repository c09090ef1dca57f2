"""What to know before using the figures of a crack analysis."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from labstair.analysis.crack._levels import CrackLevel, Growth
from labstair.analysis.crack._setup import CrackSetup
from labstair.analysis.life import level_notices
from labstair.base import (
    Code,
    Hint,
    Notice,
    Setting,
    Text,
    _,
    about,
    figure,
    labelled,
    level_text,
    listed,
    ngettext,
    printable,
    sentences,
)
from labstair.stats.crack import bend

_FEWEST_FITS = 6
_POOR_R = 0.9


def _about(growths: Sequence[Growth], code: Code, text: Text, *hints: Hint) -> Notice:
    names = listed(printable(each.curve.name) for each in growths)
    return Notice(
        code, labelled(ngettext("Specimen {names}", "Specimens {names}", len(growths), names=names), text), *hints
    )


def missing_fits(growths: list[Growth], setup: CrackSetup) -> Iterator[Notice]:
    """Why specimens have no Paris fit."""
    if not setup.geometry:
        unknown = _("There is no Paris fit, and rates are of the length as measured: the geometry is not known.")
        yield Notice(Code.NO_PARIS_FIT, unknown, Hint(_("Give the geometry."), Setting("geometry")))
    if unloaded := [each for each in growths if not each.stress_range]:
        no_range = _("There is no Paris fit: no range of stress in tension is known.")
        give = Hint(
            _("Give the range, or say what a table's stress column holds."),
            Setting("stress_range"),
            Setting("stress_is"),
        )
        if len(unloaded) == len(growths):
            yield Notice(Code.NO_PARIS_FIT, no_range, give)
        else:
            yield _about(unloaded, Code.NO_PARIS_FIT, no_range, give)
    for reason in dict.fromkeys(each.no_paris for each in growths if each.no_paris):
        alike = [each for each in growths if each.no_paris == reason]
        yield _about(alike, Code.NO_PARIS_FIT, sentences(_("There is no Paris fit."), reason))


def doubtful_fits(growths: list[Growth], setup: CrackSetup) -> Iterator[Notice]:
    """Readings that the Paris fits leave out, and fits that do not suit their readings."""
    if shrunk := [each for each in growths if np.diff(each.curve.lengths).min(initial=0) < 0]:
        yield _about(
            shrunk,
            Code.CRACK_SHRINKS,
            _("A crack cannot shrink, so some readings are left out."),
            Hint(_("Check them for typing errors.")),
        )
    low, high = setup.geometry.valid_lengths if setup.geometry else (0, math.inf)
    if outside := [each for each in growths if each.paris and (each.lengths[0] < low or each.lengths[-1] > high)]:
        beyond = _(
            "The geometry's formula covers {low} to {high} mm, so the Paris fit leaves out some readings.",
            low=figure(low),
            high=figure(high),
        )
        yield _about(outside, Code.OUTSIDE_FORMULA, beyond, Hint(_("Check the width.")))
    if loose := [each for each in growths if each.paris and each.paris.r < _POOR_R]:
        yield _about(
            loose,
            Code.POOR_FIT,
            _("Paris' law fits poorly (r below {least}).", least=_POOR_R),
            Hint(_("Check the readings.")),
        )
    fits = [each.paris for each in growths if each.paris]
    if fits and (exponents := bend(fits)):
        yield Notice(
            Code.PARIS_BENDS,
            _(
                "The line of growth rate bends: its exponent goes from {first:.1f} at the least dK to {last:.1f} at "
                "the greatest, as near the threshold or the break.",
                first=exponents[0],
                last=exponents[1],
            ),
            Hint(_("Fit the straight part."), Setting("dk_min"), Setting("dk_max"), together=True),
        )


def missing_lives(growths: list[Growth], length: float) -> Iterator[Notice]:
    """Specimens that were not seen to grow through the chosen length."""
    if late := [each for each in growths if each.lengths[0] > length]:
        longer = _(
            "There is no life to {length} mm, because the crack was already longer when first seen to grow. Leaving "
            "out such early cracks overstates the life.",
            length=figure(length),
        )
        yield _about(late, Code.FIRST_SEEN_LONGER, longer)
    if short := [each for each in growths if each.lengths[-1] < length]:
        censored = _(
            "The crack was not seen to reach {length} mm, and so is censored at the last reading. If one broke before "
            "that length, the life is overstated.",
            length=figure(length),
        )
        yield _about(short, Code.LENGTH_NOT_REACHED, censored, Hint(_("Choose a shorter length."), Setting("length")))


def level_doubts(levels: list[CrackLevel], setup: CrackSetup) -> Iterator[Notice]:
    """Doubts about the figures of each level."""
    for notice in level_notices([level.lives for level in levels], "MPa"):
        yield about(_("Life to the chosen length"), notice)
    for level in levels:
        for notice in _prediction_doubts(level):
            yield about(level_text(level.stress, "MPa"), notice) if level.stress and len(levels) > 1 else notice
    initiations = [each for level in levels for each in level.initiation.values()]
    if any(each.stepped_back for each in initiations):
        yield Notice(
            Code.STEPPED_BACK,
            _(
                "An initiation life marked * was not seen: it is stepped back from the first reading by Paris' law, "
                "which short cracks need not follow."
            ),
        )
    if any(each.lost for each in initiations):
        yield Notice(
            Code.FIRST_SEEN_LONGER,
            _(
                "Some specimens have no initiation life: they were first seen longer, and stepping back gives none. "
                "Leaving them out overstates it."
            ),
        )
    if any(level.constants and sum(bool(each.paris) for each in level.growths) < _FEWEST_FITS for level in levels):
        yield Notice(
            Code.FEW_SPECIMENS,
            _("A level has fewer than {fewest} Paris fits: its scatter of m and C is uncertain.", fewest=_FEWEST_FITS),
        )
    if setup.stress_range and len(levels) > 1:
        yield Notice(
            Code.ONE_STRESS_RANGE, _("The specimens' stresses differ, but the given stress range is used for all.")
        )


def _prediction_doubts(level: CrackLevel) -> Iterator[Notice]:
    if level.no_prediction:
        missing = (
            _("There is no prediction.") if level.constants else _("There is no law C = A B^m, and no prediction.")
        )
        yield Notice(Code.NO_PREDICTION, sentences(missing, level.no_prediction))
    if level.predicted and not level.predicted.measured:
        yield Notice(Code.EXTRAPOLATED, _("The predictions reach past the measured cracks, and nothing checks them."))
    elif level.predicted and level.predicted.width("m_with_c_tied") == "narrow":
        yield Notice(
            Code.PREDICTION_TOO_NARROW,
            _(
                "The tied predictions scatter less than the tests do, because C also scatters about A B^m. Their "
                "short lives are unsafe: use the measured ones."
            ),
        )
