from ._columns import ROLES as ROLES, chosen_columns as chosen_columns
from ._events import Ending as Ending
from ._finding import (
    SIMULATOR_MARK as SIMULATOR_MARK,
    Listed as Listed,
    fingerprint as fingerprint,
    has_fingerprint as has_fingerprint,
    is_simulated as is_simulated,
    one_test_at as one_test_at,
    program_that_wrote as program_that_wrote,
    tests_in as tests_in,
)
from ._hashes import FileHash as FileHash
from ._options import (
    CSV_LOG as CSV_LOG,
    MTS_793 as MTS_793,
    NEWTONS as NEWTONS,
    PROGRAM_NAMES as PROGRAM_NAMES,
    WAVEMATRIX as WAVEMATRIX,
    LogOptions as LogOptions,
    log_options as log_options,
)
from ._summary import (
    NoColumnsError as NoColumnsError,
    RunSummary as RunSummary,
    TestSummary as TestSummary,
    summarise as summarise,
)
from ._table import headings_in as headings_in, looks_like_a_log as looks_like_a_log
from ._tail import FileReplaced as FileReplaced
from ._test import COUNT_ROUNDING as COUNT_ROUNDING, Batch as Batch, LoggedTest as LoggedTest, TestRun as TestRun
