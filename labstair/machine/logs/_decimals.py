"""Plain decimals in regular lines, read digit by digit for all lines at once.

numpy's own reader spends most of its time on each number's last bit, and needs half a minute for a long test.
"""

import numpy as np
from numpy.typing import NDArray

_LONGEST = 15  # characters, so that the digits fit a float exactly
_POWERS = 10.0 ** np.arange(_LONGEST + 1)
_FEW = 0.2  # of a column's cells, which may be left to Python


def decimals_in(lines: bytes, separator: str, columns: list[int]) -> NDArray[np.float64] | None:
    """Those columns; None unless every line has the same cells, and nearly all of those are plain decimals."""
    if b'"' in lines:
        return None
    text = np.frombuffer(lines + bytes(_LONGEST), np.uint8)
    ends = np.flatnonzero((text == ord(separator)) | (text == ord("\n")))
    width = lines.count(separator.encode(), 0, lines.index(b"\n")) + 1
    count = lines.count(b"\n")
    if max(columns) >= width or len(ends) != count * width or (text[ends[width - 1 :: width]] != ord("\n")).any():
        return None
    starts = np.append(0, ends[:-1] + 1)
    table = np.empty((count, len(columns)))
    for place, column in enumerate(columns):
        first, end = starts[column::width], ends[column::width]
        table[:, place], plain = _values(text, first, end - first)
        others = np.flatnonzero(~plain)
        if len(others) > _FEW * count:
            return None
        try:
            table[others, place] = [float(lines[first[row] : end[row]]) for row in others]
        except ValueError:
            return None
    return table


def _values(
    text: NDArray[np.uint8], starts: NDArray[np.intp], lengths: NDArray[np.intp]
) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """The value of each cell, and whether it was a plain decimal. An empty one is NaN."""
    longest = int(np.clip(lengths.max(), 1, _LONGEST))
    characters = np.lib.stride_tricks.sliding_window_view(text, longest)[starts].T.copy()
    within = np.arange(longest)[:, None] < lengths
    digits = characters - np.uint8(ord("0"))
    is_digit, is_point = (digits < 10) & within, (characters == ord(".")) & within
    factors, digits = 1 + 9 * is_digit.view(np.uint8), digits * is_digit
    whole, decimals = np.zeros(len(starts)), np.zeros(len(starts), np.uint8)
    points = np.zeros(len(starts), np.uint8)
    for position in range(longest):
        whole *= factors[position]
        whole += digits[position]
        decimals += is_digit[position] & (points > 0)
        points += is_point[position]
    negative, figures = characters[0] == ord("-"), is_digit.sum(0, dtype=np.uint8)
    plain = (figures > 0) & (points <= 1) & (figures + points + negative == lengths)
    values = np.where(negative, -whole, whole) / _POWERS[decimals]
    return np.where(lengths > 0, values, np.nan), plain | (lengths == 0)
