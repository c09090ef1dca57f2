from ._dummy import TrialRun as TrialRun
from ._record import (
    CHECK_TITLES as CHECK_TITLES,
    CheckResult as CheckResult,
    CommissioningRecord as CommissioningRecord,
    RigIdentity as RigIdentity,
    saved_records as saved_records,
)
from ._rig import Commissioning as Commissioning
from ._support import support_pack as support_pack
