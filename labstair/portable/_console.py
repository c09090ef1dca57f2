"""The console that Windows opens at a double-click, made ready for the screens."""

import ctypes
import sys

from labstair.base import LabstairError, _

assert sys.platform == "win32"

from ctypes import wintypes  # noqa: E402

_OUTPUT = -11
_ESCAPE_SEQUENCES = 0x0004


def prepare_console() -> None:
    """Give the console its title, and make it obey escape sequences. One that cannot is refused.

    Its font is left alone, since a Korean Windows has chosen one with Hangul.
    """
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
