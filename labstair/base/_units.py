"""The units that levels and sizes may be in."""

from typing import Literal, NamedTuple

from labstair.base._messages import Message, Text, _

MM_PER_INCH = 25.4


class LevelUnit(NamedTuple):
    kind: Literal["stress", "force", "moment"]
    size: float  # in MPa, N or Nmm


LEVEL_UNITS = {
    "MPa": LevelUnit("stress", 1.0),
    "ksi": LevelUnit("stress", 6.894757293168),
    "N": LevelUnit("force", 1.0),
    "kN": LevelUnit("force", 1000.0),
    "lbf": LevelUnit("force", 4.4482216152605),
    "Nm": LevelUnit("moment", 1000.0),
}


LevelOf = Literal["stress", "shear stress", "force", "moment", "torque", "load"]
# By what is tested, and by which figure of the cycle. The English of each is promised as the JSON key `quantity`.
_QUANTITIES: dict[LevelOf, dict[str, Message]] = {
    "stress": {"amplitude": _("stress amplitude"), "maximum": _("maximum stress"), "range": _("stress range")},
    "shear stress": {
        "amplitude": _("shear stress amplitude"),
        "maximum": _("maximum shear stress"),
        "range": _("shear stress range"),
    },
    "force": {"amplitude": _("force amplitude"), "maximum": _("maximum force"), "range": _("force range")},
    "moment": {"amplitude": _("moment amplitude"), "maximum": _("maximum moment"), "range": _("moment range")},
    "torque": {"amplitude": _("torque amplitude"), "maximum": _("maximum torque"), "range": _("torque range")},
    "load": {"amplitude": _("load amplitude"), "maximum": _("maximum load"), "range": _("load range")},
}
_NOMINAL_QUANTITIES: dict[LevelOf, dict[str, Message]] = {
    "stress": {
        "amplitude": _("nominal stress amplitude"),
        "maximum": _("nominal maximum stress"),
        "range": _("nominal stress range"),
    },
    "shear stress": {
        "amplitude": _("nominal shear stress amplitude"),
        "maximum": _("nominal maximum shear stress"),
        "range": _("nominal shear stress range"),
    },
}


def quantity_name(measure: str, level_of: LevelOf, nominal: bool = False) -> Message:
    """The term for what levels are, such as "stress amplitude" or "maximum force". Only a stress can be nominal."""
    if nominal and level_of in _NOMINAL_QUANTITIES:
        return _NOMINAL_QUANTITIES[level_of][measure]
    return _QUANTITIES[level_of][measure]


def quantity_called(name: str) -> Text:
    """The term that an export names in English; any other name stays as it is."""
    terms = (term for table in (_QUANTITIES, _NOMINAL_QUANTITIES) for row in table.values() for term in row.values())
    return next((term for term in terms if term.template == name), name)
