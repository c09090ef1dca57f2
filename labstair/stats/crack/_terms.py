"""The shapes and units of crack tests. Apart from the formulas, so that naming them needs no numpy."""

from typing import Literal

from labstair.base import _

Shape = Literal["centre", "compact", "constant"]
Units = Literal["mpa-m", "kgf-mm"]
MPA_PER_UNIT: dict[Units, float] = {"mpa-m": 1.0, "kgf-mm": 9.80665}
MM_PER_UNIT: dict[Units, float] = {"mpa-m": 1000.0, "kgf-mm": 1.0}
SHAPES = {
    "centre": _("A centre-cracked plate."),
    "compact": _("Compact tension."),
    "constant": _("A constant factor Y."),
}


def opening_range(amplitude: float, stress_ratio: float) -> float:
    """The part of the stress range that is in tension; a crack is taken to be closed in compression."""
    return max(0.0, 2 * amplitude / (1 - min(stress_ratio, 0))) if stress_ratio < 1 else 0.0
