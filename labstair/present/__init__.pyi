from ._chart import (
    FAILURE as FAILURE,
    PERCENT_FAILED as PERCENT_FAILED,
    RUNOUT as RUNOUT,
    Chart as Chart,
    Mark as Mark,
    Ticks as Ticks,
    Trace as Trace,
    axis_ticks as axis_ticks,
    filled as filled,
    tick_text as tick_text,
    trace as trace,
)
from ._comparison import comparison_document as comparison_document
from ._conditions import missing_details as missing_details
from ._crack import crack_document as crack_document
from ._document import (
    Block as Block,
    Document as Document,
    Facts as Facts,
    Notices as Notices,
    Paragraph as Paragraph,
    Part as Part,
    Picture as Picture,
    Table as Table,
    document as document,
    for_the_customer as for_the_customer,
    marked_title as marked_title,
    notes_part as notes_part,
    warnings_part as warnings_part,
    with_unit as with_unit,
)
from ._inspection import inspection_document as inspection_document, inspection_json as inspection_json
from ._json import (
    as_json as as_json,
    json_text as json_text,
    notices_of as notices_of,
    plain as plain,
    series_json as series_json,
    unit_of as unit_of,
)
from ._life import METHOD_NAMES as METHOD_NAMES, life_document as life_document
from ._prediction import prediction_document as prediction_document
from ._report import Report as Report, ReportOptions as ReportOptions, report_of as report_of
from ._sn import sn_document as sn_document
from ._status_page import status_document as status_document
from ._terminal import as_text as as_text, document_text as document_text, for_screen as for_screen
from .strength import (
    ChiefFigure as ChiefFigure,
    advice_lines as advice_lines,
    amendment_lines as amendment_lines,
    distribution_chart as distribution_chart,
    effect_lines as effect_lines,
    guidance_parts as guidance_parts,
    odds_line as odds_line,
    outlook_parts as outlook_parts,
    overview as overview,
    plan_outlook as plan_outlook,
    planner_document as planner_document,
    plans_chart as plans_chart,
    plans_table as plans_table,
    result_line as result_line,
    strength_document as strength_document,
    urgent_line as urgent_line,
)
