"""Numbers as people type them: 2e6, 2x10^6, 2,000,000, 2.000.000, 7,98."""

import math
import re
import unicodedata

from labstair.base._errors import LabstairError
from labstair.base._messages import _, spoken
from labstair.base._numerals import DOT_IN_DOUBT, Numerals, marks_of

MAX_COUNT = 10**13
_SUPERSCRIPTS = re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"))
_FORM = re.compile(r"([+-]?)([0-9.,'’_ ]*?)(?: ?(?:e|(?:[x×*·] ?)?(?<![0-9.,])10 ?(?:\^|\*\*) ?)([+-]?[0-9]{1,3}))?")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,'’_ ])[0-9]{3}(?:\1[0-9]{3})*")
_SIMPLE = re.compile(r"[0-9]{1,15}(?:([.,])([0-9]{1,20}))?")
_PLAIN = re.compile(r"[0-9]+[.,]?[0-9]*|[.,][0-9]+")
_DECIMAL_COMMA = re.compile(r"(?<![0-9.,])([0-9]+),([0-9]+)(?![0-9.]|,[0-9])")


def tidy(text: str) -> str:
    """The text without invisible characters, full-width forms or typographic minus signs."""
    if text.isascii():
        return text.strip()
    # Mark exponents first: normalising would turn 10⁶ into 106.
    text = _SUPERSCRIPTS.sub(lambda found: "^" + found[0], text.translate(_INVISIBLE))
    return unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-").strip()


def parse_number(text: str, *, decimal: str | None = None) -> float:
    """Read a number. `decimal` is the decimal mark where the context proves it; without it 1,234 is refused."""
    simple = _SIMPLE.fullmatch(text)
    if simple and (len(simple[2] or "") != 3 or simple[1] == (decimal or ".")):
        return float(text.replace(",", "."))  # a short cut, for the sake of long tables
    form = _FORM.fullmatch(tidy(text).lower()) if len(text) <= 60 else None
    if not form:
        raise _not_a_number(text)
    sign, digits, exponent = form.groups()
    bare_power = exponent and "e" not in form[0]  # such as 10^6
    if not (digits or bare_power):
        raise _not_a_number(text)
    plain = _without_thousands_marks(text, digits.strip() or "1", decimal, bool(exponent))
    value = float(f"{sign}{plain.replace(',', '.')}e{exponent or 0}")
    if not math.isfinite(value):
        raise _not_a_number(text)
    return value


def _without_thousands_marks(text: str, digits: str, decimal: str | None, has_exponent: bool) -> str:
    """The digits of the number in `text`, with at most a decimal mark among them."""
    if grouped := _GROUPED.fullmatch(digits):
        mark = grouped[1]
        may_be_decimal = mark in ".," and digits.count(mark) == 1
        if may_be_decimal and (has_exponent or mark == (decimal or ".")):
            return digits
        if may_be_decimal and decimal is None:
            raise _fraction_or_whole(text, digits)
        return digits.replace(mark, "")
    if _PLAIN.fullmatch(digits):
        return digits
    # Both kinds of mark, as in 1.234,5.
    parts = re.fullmatch(r"(.+)([.,])([0-9]+)", digits)
    grouped = _GROUPED.fullmatch(parts[1]) if parts else None
    if not parts or not grouped or grouped[1] == parts[2]:
        raise _not_a_number(text)
    return f"{parts[1].replace(grouped[1], '')}.{parts[3]}"


def parse_count(text: str) -> int:
    """Read a whole number. A count has no fraction, so 150.000 and 150,000 are both thousands.

    A run-out's count is often written like >10.000.000.
    """
    value = parse_number(re.sub(r"^\s*(>=?|[≥＞])", "", text), decimal="," if "." in text else ".")
    if value != round(value) or not 0 <= value <= MAX_COUNT:
        raise LabstairError(
            _("'{text}' is not a whole number from 0 to 1e13. Write it like 12, 2000000 or 2e6.", text=text)
        )
    return round(value)


def split_numbers(text: str, *, short: bool) -> list[str]:
    """The entries of a list such as "400, 370" or "400,370". Text that may as well be one number is refused.

    `short` says that entries of two digits are usual, so that 10,15 is two of them and not 10.15.
    """
    text = tidy(text).strip("[] ")
    parting = r"[,;]?\s+|;" if re.search(r"[\s;]", text) else ","
    for left, mark, right in re.findall(r"(?<![0-9.])(?=([0-9]{1,9})([, ])([0-9]{1,3})(?![0-9]))", text):
        a, b = int(left), int(right)
        if len(right) == 3:
            joined = len(left) < 4 and (right[0] == "0" or 10 * a < b)
        else:
            alike = short and b >= 10 and (b % 10 == 0 or max(a, b) <= 3 * min(a, b))
            joined = mark == "," and re.fullmatch(r"[0-9]+,[0-9]+", text) is not None and not alike
        if joined and re.fullmatch(parting, mark):
            one = left + right if len(right) == 3 else f"{left}.{right}"
            raise _one_or_two(left + mark + right, one, a, b)
    return [word for word in re.split(parting, text) if word]


def _not_a_number(text: str) -> LabstairError:
    return LabstairError(_("'{text}' is not a number. Write it like 283, 7.98 or 2e6, without a unit.", text=text[:40]))


def _fraction_or_whole(text: str, digits: str) -> LabstairError:
    """The refusal of digits whose one mark may be a decimal mark, or else stand before the thousands."""
    fraction, whole = Numerals(digits.replace(",", ".")), re.sub("[.,]", "", digits)
    return LabstairError(
        _(
            "'{text}' could mean {fraction} or {whole}. Write it as one of those.",
            text=text,
            fraction=fraction,
            whole=whole,
        )
    )


def _one_or_two(text: str, one: str, first: int, second: int) -> LabstairError:
    return LabstairError(
        _(
            "'{text}' could be one number or two. Write {one} for one, or \"{first}, {second}\" for two.",
            text=text,
            one=one,
            first=first,
            second=second,
        )
    )


def with_decimal_points(typed: str) -> str:
    """What a person typed in the language that is being spoken, with its decimal commas as points.

    Where that language has a decimal comma, 1.000 is refused: its readers take it for a thousand, and others for one.
    """
    if not _has_decimal_commas(typed):
        return typed
    text = tidy(typed)
    if doubtful := DOT_IN_DOUBT.search(text):
        raise _fraction_or_whole(doubtful[0], doubtful[0])
    return _DECIMAL_COMMA.sub(r"\1.\2", text)


def list_with_decimal_points(typed: str, *, short: bool) -> str:
    """As `with_decimal_points`, for a list. Text such as 400,370, which is two entries in English, is refused."""
    if not _has_decimal_commas(typed):
        return typed
    text = tidy(typed)
    if pair := re.fullmatch(r"([1-9][0-9]*),([1-9][0-9]*)", text):
        try:
            split_numbers(text, short=short)
        except LabstairError:
            pass  # it is as likely one number there
        else:
            raise _one_or_two(text, f"{text};", int(pair[1]), int(pair[2]))
    if ";" in text:  # which parts the entries, so that a space within one stands before its thousands
        text = re.sub(r"(?<![0-9.,])([0-9]{1,2}) (?=[0-9]{3}(?![0-9]))", r"\1", text)
    return with_decimal_points(text)


def _has_decimal_commas(typed: str) -> bool:
    return not isinstance(typed, Numerals) and marks_of(spoken()).decimal == ","
