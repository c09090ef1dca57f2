from ._dummy import TrialRun as TrialRun
from ._record import (
    CHECK_TITLES as CHECK_TITLES,
    CommissioningRecord as CommissioningRecord,
    Finding as Finding,
    Rig as Rig,
    line_log_of as line_log_of,
    record_path as record_path,
    saved_records as saved_records,
)
from ._rig import Commissioning as Commissioning
