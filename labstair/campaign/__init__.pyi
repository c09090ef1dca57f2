from . import actions as actions, events as events
from ._amending import Amendment as Amendment, amend as amend
from ._causes import Cause as Cause, Reason as Reason, Said as Said, as_sentence as as_sentence, stored as stored
from ._change import Change as Change, StationChange as StationChange, station_named as station_named
from ._corrections import correct as correct, correction_fields as correction_fields, values_of as values_of
from ._crack_readings import CrackCurve as CrackCurve, cracks_of as cracks_of, readings_to_add as readings_to_add
from ._details import (
    REPORT_NUMBER as REPORT_NUMBER,
    USUAL_DETAILS as USUAL_DETAILS,
    WHO_DETAILS as WHO_DETAILS,
    detail_key as detail_key,
    detail_label as detail_label,
    details_in as details_in,
)
from ._next_level import (
    NextLevel as NextLevel,
    either_way as either_way,
    next_level as next_level,
    piece_to_retest as piece_to_retest,
)
from ._record import Record as Record
from ._rows import Cell as Cell, Sample as Sample, specimen_row as specimen_row, timestamp as timestamp
from ._specimen import Specimen as Specimen, failed_within as failed_within
from .events import (
    OUTCOME_WORDS as OUTCOME_WORDS,
    CampaignClosed as CampaignClosed,
    Corrected as Corrected,
    CrackMeasured as CrackMeasured,
    Created as Created,
    Doubted as Doubted,
    Ended as Ended,
    Entry as Entry,
    Event as Event,
    Imported as Imported,
    Interrupted as Interrupted,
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
)
