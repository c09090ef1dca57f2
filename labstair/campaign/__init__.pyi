from . import actions as actions, events as events
from ._amending import Amendment as Amendment, amend as amend
from ._breaking import BREAKING_APART as BREAKING_APART
from ._causes import Cause as Cause, Reason as Reason, Said as Said, as_sentence as as_sentence, stored as stored
from ._change import Change as Change, StationChange as StationChange, station_named as station_named
from ._closing import close as close, reopen as reopen, voided_by_closing as voided_by_closing
from ._corrections import correct as correct, correction_fields as correction_fields, values_of as values_of
from ._course import Course as Course, course_of as course_of
from ._crack_readings import CrackCurve as CrackCurve, cracks_of as cracks_of, readings_to_add as readings_to_add
from ._dates import ENDED as ENDED, date_fields as date_fields, dated as dated
from ._decisions import DECISION as DECISION, choices_for as choices_for, decide as decide
from ._details import (
    LABORATORY_DETAILS as LABORATORY_DETAILS,
    MACHINE_DETAILS as MACHINE_DETAILS,
    ORDER_DETAILS as ORDER_DETAILS,
    REPORT_NUMBER as REPORT_NUMBER,
    SPECIMEN_DETAILS as SPECIMEN_DETAILS,
    TEST_DETAILS as TEST_DETAILS,
    USUAL_DETAILS as USUAL_DETAILS,
    detail_key as detail_key,
    detail_label as detail_label,
    details_in as details_in,
)
from ._measurement import (
    DECISION_WORDS as DECISION_WORDS,
    Measurement as Measurement,
    change_text as change_text,
    pair_text as pair_text,
    percent_text as percent_text,
)
from ._measuring import (
    doubts_so_far as doubts_so_far,
    failure_by_criterion as failure_by_criterion,
    has_a_criterion as has_a_criterion,
    measurement_of as measurement_of,
    measurements_lacking as measurements_lacking,
    meter_for as meter_for,
    rows_end_early as rows_end_early,
    wrong_load as wrong_load,
)
from ._next_level import (
    NextLevel as NextLevel,
    either_way as either_way,
    next_level as next_level,
    next_strength_level as next_strength_level,
    piece_to_retest as piece_to_retest,
)
from ._record import Record as Record
from ._rows import Cell as Cell, Sample as Sample, specimen_row as specimen_row, timestamp as timestamp
from ._specimen import Specimen as Specimen, failed_within as failed_within
from .events import (
    MACHINE as MACHINE,
    OUTCOME_WORDS as OUTCOME_WORDS,
    CampaignClosed as CampaignClosed,
    Corrected as Corrected,
    CrackMeasured as CrackMeasured,
    Created as Created,
    Doubted as Doubted,
    Ended as Ended,
    Entry as Entry,
    Event as Event,
    FilesKept as FilesKept,
    FilesLinked as FilesLinked,
    Imported as Imported,
    Interrupted as Interrupted,
    LoadMeasured as LoadMeasured,
    Mounted as Mounted,
    Mounting as Mounting,
    Noted as Noted,
    Noticed as Noticed,
    Outcome as Outcome,
    Pictured as Pictured,
    ProgramEnded as ProgramEnded,
    SpecimenObserved as SpecimenObserved,
    SpecimenResult as SpecimenResult,
    Started as Started,
    StopAsked as StopAsked,
    Stopped as Stopped,
    Unproven as Unproven,
    WentOn as WentOn,
)
