import sys

from ._awake import keep_awake as keep_awake
from ._clock_watch import ClockWatch as ClockWatch

if sys.platform == "win32":
    from ._windows import on_session_end as on_session_end
