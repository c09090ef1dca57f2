"""The fonts for a chart's letters. matplotlib's own has no Hangul, so the system's are searched."""

import contextlib
import functools
from pathlib import Path
from typing import NamedTuple

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

USUAL_FONT = "DejaVu Sans"  # data
# The starts of the files' names: the Hangul fonts of Windows, macOS and Linux, in their regular weight.
_TRIED_FIRST = ("malgun.", "applesdgothicneo", "notosanscjk-regular", "notosanskr", "nanumgothic.")  # data


class Fonts(NamedTuple):
    families: list[str]
    lacking: str  # the letters that none of them has


def fonts_for(text: str) -> Fonts:
    """The usual font, and after it those of the system that have the letters which it lacks."""
    found, lacking = [USUAL_FONT], {each for each in text if not each.isspace()}
    lacking -= _letters_of(font_manager.findfont(USUAL_FONT))
    for path in _system_fonts() if lacking else ():
        if lacking & _letters_of(path):
            lacking -= _letters_of(path)
            found.append(_family_of(path))
        if not lacking:
            break
    return Fonts(found, "".join(sorted(lacking)))


@functools.cache
def _system_fonts() -> list[str]:
    """Listed anew, since matplotlib's own list lacks a font that was installed after its first run."""

    def rank(path: str) -> tuple[int, str]:
        name = Path(path).name.lower()
        return next((place for place, start in enumerate(_TRIED_FIRST) if name.startswith(start)), 99), name

    # A font of last resort has every letter, each drawn as a box.
    return sorted((each for each in font_manager.findSystemFonts() if "lastresort" not in each.lower()), key=rank)


@functools.lru_cache(maxsize=4)
def _letters_of(path: str) -> frozenset[str]:
    with contextlib.suppress(OSError, RuntimeError):  # a damaged file
        if (font := FT2Font(path)).scalable:
            return frozenset(map(chr, font.get_charmap()))
    return frozenset()


@functools.cache
def _family_of(path: str) -> str:
    font_manager.fontManager.addfont(path)
    return FT2Font(path).family_name
