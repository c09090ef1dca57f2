"""Text as people save it."""

import codecs
import contextlib
import re
import unicodedata
from collections.abc import Iterable
from itertools import groupby
from pathlib import Path

from labstair.base._errors import LabstairError, cause_of
from labstair.base._messages import _

_STRAY = re.compile(r"[\udc80-\udcff]")
# No tense first consonant, no rare vowel, and one of the seven usual last consonants or none.
_USUAL_SYLLABLE = re.compile(
    "[^\u1101\u1104\u1108\u110a\u110d][^\u1164\u116b\u1170][\u11a8\u11ab\u11af\u11b7\u11b8\u11bc]?"
)
_WESTERN = re.compile(
    r"[À-ÿœŒšŠžŽ]|[äöüÄÖÜçÇéè][ßãõÃÕée]|[\xa0„“”‘’–—…€°µ²³±×·§®™½¼«»ºª¿¡]+|[À-ÿ][\xa0“”’»]|[„“«][À-ÿ]"
)
_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def unreadable(path: Path, error: OSError) -> LabstairError:
    """The refusal of a file or a folder that the user has named."""
    return LabstairError(
        _("Cannot read {path}: {cause}. Check the name and the folder.", path=path, cause=cause_of(error))
    )


def read_start(path: Path, size: int) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(size)
    except OSError as error:
        raise unreadable(path, error) from None


def read_bytes(path: Path, limit: int) -> bytes:
    if len(data := read_start(path, limit + 1)) > limit:
        raise LabstairError(
            _(
                "{path} is over the limit of {megabytes} MB. Check that it is the right file.",
                path=path,
                megabytes=limit // 1000000,
            )
        )
    return data


def decode(data: bytes) -> tuple[str, str]:
    """The text, and the name of its encoding. That is empty if nothing proves it, and the text may then be garbled."""
    for bom, encoding in _BOMS:
        if data.startswith(bom):
            return data.decode(encoding, errors="replace"), encoding.removesuffix("-sig")
    head = data[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 6:
        return data.decode("utf-16-be" if even > odd else "utf-16-le", errors="replace"), "utf-16"
    try:
        return data.decode("utf-8"), "utf-8"
    except UnicodeDecodeError:
        text = data.decode("utf-8", errors="surrogateescape")
    # A few letters from another editor, in a file that is otherwise UTF-8.
    if 2 * len(_STRAY.findall(text)) <= len(re.findall(r"[^\0-\x7f\udc80-\udcff]", text)):
        return _STRAY.sub(lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", errors="replace"), text), "utf-8"
    for encoding, looks_right in (("cp949", _is_korean), ("cp1252", _is_western)):
        with contextlib.suppress(UnicodeDecodeError):
            if looks_right(text := data.decode(encoding)):
                return text, encoding
    return data.decode("cp1252", errors="replace"), ""


def _is_korean(text: str) -> bool:
    """Other scripts decode as cp949 too, but into Hanja and into syllables that Korean seldom has."""
    letters = re.findall(r"[\u3040-\u30ff\u4e00-\ud7a3\uf900-\ufaff]", text[:100_000])
    usual = [each for each in letters if _USUAL_SYLLABLE.fullmatch(unicodedata.normalize("NFD", each))]
    return len(letters) > 1 and sum(len(each.encode("euc_kr")) == 2 for each in usual) >= 0.75 * len(letters)


def _is_western(text: str) -> bool:
    """Whether a text's accents and signs stand among plain letters. Other scripts decode into runs of them."""
    runs = re.findall(r"[^\0-\x7f]+", text[:100_000])
    return all(len(run) < 3 and _WESTERN.fullmatch(run) for run in runs)


def printable(text: str) -> str:
    """One line with no control characters, which a terminal would obey rather than show."""
    if text.isascii() and text.isprintable():
        return text.strip()
    kept = (" " if unicodedata.category(c) in ("Cc", "Cs", "Zl", "Zp") else c for c in text)
    return unicodedata.normalize("NFC", "".join(kept)).strip()


def spans_of(numbers: Iterable[int]) -> str:
    """Whole numbers written as ranges, such as 2-5,7."""
    runs = [
        [number for __, number in run] for __, run in groupby(enumerate(sorted(set(numbers))), lambda e: e[1] - e[0])
    ]
    return ",".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)
