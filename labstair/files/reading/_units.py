"""Units as headings and cells spell them."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache

from labstair.base import FieldError, _, tidy


@dataclass(frozen=True)
class Unit:
    name: str
    role: str  # of the columns that it can belong to
    base: str  # what its figures are converted to
    factor: float = 1.0


CYCLES, MM, MPA = Unit("cycles", "cycles", "cycles"), Unit("mm", "length", "mm"), Unit("MPa", "stress", "MPa")
NEWTONS = {"N": 1.0, "kN": 1000.0, "kgf": 9.80665, "lbf": 4.4482216152605}
_SPELLINGS = {
    MPA: "mpa n/mm2 nmm-2 mn/m2 мпа 兆帕",
    Unit("GPa", "stress", "MPa", 1000): "gpa kn/mm2",
    Unit("kPa", "stress", "MPa", 1e-3): "kpa",
    Unit("Pa", "stress", "MPa", 1e-6): "pa n/m2",
    Unit("ksi", "stress", "MPa", 6.894757293168): "ksi kpsi",
    Unit("psi", "stress", "MPa", 0.006894757293168): "psi",
    Unit("kgf/mm2", "stress", "MPa", 9.80665): "kgf/mm2 kg/mm2 kp/mm2",
    Unit("kgf/cm2", "stress", "MPa", 0.0980665): "kgf/cm2 kg/cm2 kp/cm2",
    # A load is no stress until the section is known, so it keeps its unit.
    Unit("kN", "stress", "kN"): "kn кн",
    Unit("N", "stress", "N"): "n",
    Unit("kgf", "stress", "kgf"): "kgf kp",
    Unit("kg", "stress", "kg"): "kg",
    Unit("lbf", "stress", "lbf"): "lbf lb lbs",
    Unit("Nm", "stress", "Nm"): "nm",
    Unit("%", "stress", "%"): "%",
    CYCLES: "cycles cycle cyc n nf 1 lw ls zyklen lastspiele lastwechsel 회 사이클 rev revs count "
    "回 次 周次 cicli ciclos циклов",
    Unit("reversals", "cycles", "cycles", 0.5): "reversals 2nf 2n",
    Unit("kilocycles", "cycles", "cycles", 1e3): "kilocycles kilocycle kcycles kcycle kcyc kc k thousand thousands "
    "tsd tausend kilozyklen klw 천 천회 000 000s 千 千回 千次 千周 milliers migliaia miles тыс тысяч",
    Unit("10,000 cycles", "cycles", "cycles", 1e4): "만 만회 万 万回 万次 万周",
    Unit("million cycles", "cycles", "cycles", 1e6): "megacycles mcycles mcycle mcyc mc m million millions mio mill "
    "millionen 백만 백만회 百万 百万回 百万次 milioni millones млн",
    MM: "mm мм",
    Unit("µm", "length", "mm", 1e-3): "μm um micron microns",
    Unit("cm", "length", "mm", 10): "cm",
    Unit("m", "length", "mm", 1000): "m",
    Unit("inches", "length", "mm", 25.4): "in inch inches",
}
_UNITS = {(unit.role, word): unit for unit, words in _SPELLINGS.items() for word in words.split()}
_POWER = re.compile(r"(?:[^\W\d]|[\s/_×*·,-])*?(?:(?:10\^|10\*\*|1e\+?0?)([1-9])|1((?:[ ,.]?000)+))s?(?:[^\W\d]|\s)*")
# In `cycles (run-out at 10^7)` the power of ten is no unit.
LIMIT_WORDS = re.compile(r"\b(at|to|bis|bei|max|limit|run.?outs?|durchl\w*|grenz\w*)\W*[1-9]|[=<>≥≤]")
_BRACKETS = re.compile(r"[\[({]([^\])}]*)[\])}]")


@lru_cache(maxsize=1000)
def unit_named(text: str, role: str) -> Unit | None:
    text = tidy(text).lower()
    if role == "cycles" and (power := _POWER.fullmatch(text)):
        exponent = int(power[1]) if power[1] else power[2].count("0")
        return Unit(f"10^{exponent} cycles", role, "cycles", 10.0**exponent)
    return _UNITS.get((role, re.sub(r"[\s^.·*'-](?<!mm-)", "", text)))


def as_typed(unit: Unit) -> str:
    """A unit of cycles as the user can give it."""
    return {1e3: "kilocycles", 1e6: "megacycles"}.get(unit.factor, f"1e{math.log10(unit.factor):.0f}")


def any_unit(text: str) -> Unit | None:
    # In this order, so that N is a force and m a length.
    return next((unit for role in ("stress", "length", "cycles") if (unit := unit_named(text, role))), None)


def unit_in(heading: str, role: str) -> Unit | None:
    """The unit in a heading such as `Last [Mpa]`, `stress_ksi`, `Sa / N/mm²` or `N x 10^3`."""
    text = tidy(heading).lower()
    if role == "cycles" and LIMIT_WORDS.search(text):
        text = re.sub(r"[\d^.,+]+(e[\d+]+)?", " ", text)
    bare = _BRACKETS.sub(" ", text)
    words = re.findall(r"[a-z]+ ?/ ?[cm]?m\^?2|[^\W_]+|%", bare)
    # Outside brackets a letter is a symbol, and `in` a preposition, unless it ends the heading.
    loose = [word for word in words[:-1] if len(word) > 2 or word == "kn" or not word.isascii()] + words[-1:]
    parts = [part for inside in _BRACKETS.findall(text) for part in (inside, *re.split(r"[\s,;]+", inside))]
    if role == "cycles":
        parts.append(bare)
    found = [unit for part in (*parts, *loose) if (unit := unit_named(part, role))]
    return next((unit for unit in found if unit is not CYCLES), found[0] if found else None)


def bracketed(heading: str) -> str:
    found = _BRACKETS.search(tidy(heading))
    return found[1].strip(" -") if found else ""


def stated_unit(names: tuple[str, ...], role: str) -> Unit | None:
    """The unit for this role among those that the user stated."""
    found = None
    for name in names:
        if not (unit := any_unit(name)):
            known = ", ".join(each.name for each in _SPELLINGS if " " not in each.name)
            raise FieldError(
                "units",
                _("labstair does not know the unit '{name}'. Use one of: {known}, megacycles.", name=name, known=known),
            )
        found = unit if unit.role == role else found
    return found
