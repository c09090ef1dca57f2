"""The console that Windows opens at a double-click, made ready for the screens."""

import ctypes
import sys

from labstair.base import LabstairError, _

assert sys.platform == "win32"

from ctypes import wintypes  # noqa: E402

_OUTPUT = -11
_ESCAPE_SEQUENCES = 0x0004
_TRUE_TYPE = 0x04
_FONT, _FONT_HEIGHT = "Consolas", 16  # data


class _Font(ctypes.Structure):
    """CONSOLE_FONT_INFOEX."""

    _fields_ = (
        ("size", wintypes.ULONG),
        ("number", wintypes.DWORD),
        ("width", wintypes.SHORT),
        ("height", wintypes.SHORT),
        ("family", wintypes.UINT),
        ("weight", wintypes.UINT),
        ("name", wintypes.WCHAR * 32),
    )


def prepare_console() -> None:
    """Give the console its title, and a font that has the frames' lines. One that cannot draw them is refused."""
    kernel = ctypes.WinDLL("kernel32")
    kernel.GetStdHandle.restype = wintypes.HANDLE
    console, mode = wintypes.HANDLE(kernel.GetStdHandle(_OUTPUT)), wintypes.DWORD()
    if not kernel.GetConsoleMode(console, ctypes.byref(mode)):
        return  # the output goes to a file
    kernel.SetConsoleTitleW("labstair")
    if not kernel.SetConsoleMode(console, mode.value | _ESCAPE_SEQUENCES):
        raise LabstairError(
            _(
                'This window cannot draw labstair\'s screens. It needs Windows 10 or later, with "Use legacy console" '
                "switched off in the window's properties."
            )
        )
    # Any other font stays: a Korean Windows has chosen one with Hangul.
    font = _Font(size=ctypes.sizeof(_Font))
    if kernel.GetCurrentConsoleFontEx(console, False, ctypes.byref(font)) and not font.family & _TRUE_TYPE:
        better = _Font(size=ctypes.sizeof(_Font), height=_FONT_HEIGHT, name=_FONT)
        kernel.SetCurrentConsoleFontEx(console, False, ctypes.byref(better))
