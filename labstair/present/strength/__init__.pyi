from ._answer import answer_blocks as answer_blocks
from ._assured import assumption_behind as assumption_behind, requirement_part as requirement_part
from ._charts import (
    density_chart as density_chart,
    distribution_chart as distribution_chart,
    staircase_chart as staircase_chart,
)
from ._document import strength_document as strength_document, strength_warnings as strength_warnings
from ._for_report import (
    result_blocks as result_blocks,
    result_figures as result_figures,
    working_parts as working_parts,
)
from ._guidance import (
    advice_lines as advice_lines,
    guidance_parts as guidance_parts,
    odds_line as odds_line,
    outlook_parts as outlook_parts,
    urgent_line as urgent_line,
)
from ._new_plan import plan_outlook as plan_outlook
from ._planner import planner_document as planner_document, plans_chart as plans_chart, plans_table as plans_table
from ._summary import (
    ChiefFigure as ChiefFigure,
    amendment_lines as amendment_lines,
    effect_lines as effect_lines,
    overview as overview,
    result_line as result_line,
)
