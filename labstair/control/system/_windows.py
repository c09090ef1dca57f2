"""Windows sends no signals. It calls a handler when the console is closed, and ends the process five seconds on.

Of a log-off or a shutdown it tells only windows, once a process has loaded user32.dll. So there is a hidden one.
"""

import contextlib
import ctypes
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future

from labstair.campaign import Cause

assert sys.platform == "win32"

from ctypes import wintypes  # noqa: E402

WINDOW_TITLE = "labstair supervisor"
_CONSOLE_EVENTS = {2: Cause.WINDOW_CLOSED, 5: Cause.LOGGED_OFF, 6: Cause.SHUT_DOWN}
_WM_DESTROY, _WM_CLOSE, _WM_ENDSESSION, _LOGOFF, _PROCEDURE = 0x02, 0x10, 0x16, 0x80000000, -4
_MESSAGE = (wintypes.HWND, wintypes.UINT, wintypes.WPARAM, wintypes.LPARAM)

_user = ctypes.WinDLL("user32")
_user.CreateWindowExW.restype = wintypes.HWND
_user.DefWindowProcW.argtypes = _user.PostMessageW.argtypes = _MESSAGE
_user.DefWindowProcW.restype = wintypes.LPARAM
_set_procedure = getattr(_user, "SetWindowLongPtrW", _user.SetWindowLongW)  # 32-bit Windows has only the second
_set_procedure.argtypes = (wintypes.HWND, ctypes.c_int, ctypes.c_void_p)


@contextlib.contextmanager
def on_session_end(close: Callable[[Cause], object]) -> Iterator[None]:
    """Call `close` with the cause when Windows is about to end this process. It may take a few seconds."""

    def ending(cause: Cause) -> None:
        with contextlib.suppress(TimeoutError):
            close(cause)

    def on_console_event(event: int) -> bool:
        if event in _CONSOLE_EVENTS:
            ending(_CONSOLE_EVENTS[event])
        return False

    handler = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)(on_console_event)
    window: Future[int | None] = Future()
    threading.Thread(target=_listen, args=(window, ending), name="labstair window", daemon=True).start()
    ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, True)
    try:
        yield
    finally:
        ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, False)
        window.add_done_callback(lambda made: made.result() and _user.PostMessageW(made.result(), _WM_CLOSE, 0, 0))


def _listen(window: Future[int | None], ending: Callable[[Cause], None]) -> None:
    def on_message(handle: int, message: int, ends: int, flags: int) -> int:
        if message == _WM_ENDSESSION and ends:
            ending(_CONSOLE_EVENTS[5 if flags & _LOGOFF else 6])
        elif message == _WM_DESTROY:
            _user.PostQuitMessage(0)
        return int(_user.DefWindowProcW(handle, message, ends, flags))

    procedure = ctypes.WINFUNCTYPE(wintypes.LPARAM, *_MESSAGE)(on_message)
    if handle := _user.CreateWindowExW(0, "STATIC", WINDOW_TITLE, 0, 0, 0, 0, 0, None, None, None, None):
        _set_procedure(handle, _PROCEDURE, ctypes.cast(procedure, ctypes.c_void_p))
    window.set_result(handle)
    message = ctypes.byref(wintypes.MSG())
    while handle and _user.GetMessageW(message, None, 0, 0) > 0:
        _user.DispatchMessageW(message)
