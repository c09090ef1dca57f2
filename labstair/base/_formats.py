"""Figures as people read them."""

import math
from collections.abc import Iterable

from labstair.base._messages import English, Text, _, joined
from labstair.base._numerals import Numerals

_MOST_NAMED = 6


def significant(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def figure(value: float, digits: int = 5, *, padded: bool = False) -> str:
    """A number as it can be typed back: no exponent and no thousands marked. `padded` keeps the trailing zeros."""
    if value == 0 or not math.isfinite(value):
        return Numerals(f"{abs(value) if value == 0 else value:g}")
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    text = f"{value:.{decimals}f}"
    return Numerals(text.rstrip("0").rstrip(".") if decimals and not padded else text)


def number(value: float | None, digits: int = 4) -> str:
    """An estimate of any size, for a formula or a sentence. A missing one is a dash."""
    if value is None or not math.isfinite(value):
        return "inf" if value == math.inf else "-"
    rounded = significant(value, digits)
    if rounded and not 1e-4 <= abs(rounded) < 1e10:
        return Numerals(f"{rounded:.{digits}g}" if abs(rounded) < 1 else f"{rounded:.{digits - 1}e}")
    return count_text(rounded) if abs(rounded) >= 1000 and rounded == round(rounded) else figure(rounded, digits)


def estimate_text(value: float | None, digits: int = 4) -> Text:
    """An estimate that stands by itself, as in a table. One that is missing or infinite is said in a word."""
    if value is None or not math.isfinite(value):
        return _("infinite") if value == math.inf else _("missing")
    return number(value, digits)


def count_text(count: float) -> str:
    """A whole number, such as of cycles, with its thousands marked."""
    return Numerals(f"{count:,.0f}")


def fixed(value: float, decimals: int) -> str:
    """A number with just so many decimals."""
    return Numerals(f"{value:.{decimals}f}")


def in_unit(figures: str, unit: str) -> str:
    """Figures and their unit, which may be unknown and so empty."""
    return Numerals(f"{figures} {unit}".strip())


def strength_text(stress: float | None, unit: str = "", digits: int = 4) -> str:
    """An estimated stress, which shows how many digits it has."""
    return in_unit(figure(stress, digits, padded=True), unit) if stress and stress < 1e10 else number(stress, digits)


def level_text(stress: float, unit: str) -> str:
    return in_unit(figure(stress), unit)


def side_by_side(separator: str, parts: Iterable[str]) -> str:
    """Names and figures with a separator between them, as one value of a message. The figures stay figures."""
    text = joined(separator, parts)
    return text if isinstance(text, str) else English(text)


def signed(value: float, digits: int = 5) -> str:
    """A number as the next term of a formula, such as "- 3.2"."""
    return Numerals(f"{'-' if value < 0 else '+'} {number(abs(value), digits)}")


def percent(probability: float, digits: int = 7) -> str:
    return in_unit(figure(100 * probability, digits), "%")


def chance_text(probability: float, least: float = 0.01) -> str:
    """A probability as a percentage, which never claims certainty."""
    if probability < least:
        return Numerals(f"< {percent(least)}")
    return "> 99 %" if probability > 0.99 else percent(significant(probability, 2))


def listed(names: Iterable[str]) -> str:
    """Names or figures with commas between them. A long list is cut short, and says by how many."""
    names = list(names)
    if len(names) > _MOST_NAMED:
        more = f"... (+{len(names) - _MOST_NAMED + 1})"
        names[_MOST_NAMED - 1 :] = [Numerals(more) if isinstance(names[0], Numerals) else more]
    return side_by_side(", ", names)


def duration(seconds: float) -> str:
    minutes, second = divmod(round(seconds), 60)
    hours, minute = divmod(minutes, 60)
    days, hour = divmod(hours, 24)
    if days:
        return f"{days} d {hour} h"
    if hours:
        return f"{hour} h {minute:02} min"
    return f"{minute} min {second:02} s" if minute else f"{second} s"
