"""Notices: what to know before using a result. docs/reference/json.md lists the codes, which are promised."""

import contextlib
from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, IntEnum, StrEnum, auto
from typing import Self

from labstair.base._messages import Hint, Setting, Text, _, in_english, labelled, sentences
from labstair.base._spelling import as_keyword


class Gravity(IntEnum):
    """How much a notice matters. The gravest is the least, so that it sorts first."""

    DOUBT = auto()  # the table may be misread, and then every figure is wrong
    SERIOUS = auto()  # it speaks against the result
    CAUTION = auto()  # it limits what the result shows, and so could change a decision
    NOTE = auto()  # what was inferred, converted or passed over, and how the result was reached
    EXPLANATION = auto()  # why a figure is missing or marked; the result says so in its own place too


class Audience(Enum):
    CUSTOMER = auto()  # whoever uses the result, and so the report too
    OPERATOR = auto()  # only the person at the keyboard


class Code(StrEnum):
    """What a notice is about. Within one gravity, the codes are listed from the most important down."""

    gravity: Gravity
    audience: Audience

    def __new__(cls, code: str, gravity: Gravity = Gravity.CAUTION, audience: Audience = Audience.CUSTOMER) -> Self:
        member = str.__new__(cls, code)
        member._value_ = code
        member.gravity = gravity
        member.audience = audience
        return member

    def __repr__(self) -> str:
        return repr(self.value)

    @property
    def warns(self) -> bool:
        """Whether it could change the user's decision. The others are notes."""
        return self.gravity <= Gravity.CAUTION

    SERIES_POOLED = "series_pooled", Gravity.DOUBT
    FAR_COUNT = "far_count", Gravity.DOUBT
    COLUMN_DOUBT = "column_doubt", Gravity.DOUBT
    UNKNOWN_WORD = "unknown_word", Gravity.DOUBT
    COLUMNS_GUESSED = "columns_guessed", Gravity.DOUBT
    FRACTIONAL_CYCLES = "fractional_cycles", Gravity.DOUBT
    ENCODING_ASSUMED = "encoding_assumed", Gravity.DOUBT

    CONTRADICTED = "contradicted", Gravity.SERIOUS
    VERIFICATION_FAILED = "verification_failed", Gravity.SERIOUS
    STD_ABOVE_RANGE = "std_above_range", Gravity.SERIOUS
    LIVES_SCATTER_MORE = "lives_scatter_more", Gravity.SERIOUS
    MIXED_ORIGINS = "mixed_origins", Gravity.SERIOUS
    NARROW_RANGE = "narrow_range", Gravity.SERIOUS
    UNLIKE_CONDITIONS = "unlike_conditions", Gravity.SERIOUS
    STATIONS_DISAGREE = "stations_disagree", Gravity.SERIOUS
    EARLIER_SERIES_DISAGREE = "earlier_series_disagree", Gravity.SERIOUS
    SPECIMENS_RUNNING = "specimens_running", Gravity.SERIOUS
    SPECIMEN_IN_DOUBT = "specimen_in_doubt", Gravity.SERIOUS

    UNIT_ASSUMED = "unit_assumed", Gravity.CAUTION
    LAST_ROW_UNMARKED = "last_row_unmarked", Gravity.CAUTION
    NOT_AMPLITUDES = "not_amplitudes", Gravity.CAUTION
    INVALID_COUNTED = "invalid_counted", Gravity.CAUTION
    NO_EFFECT = "no_effect", Gravity.CAUTION, Audience.OPERATOR

    SHORT_RUNOUT = "short_runout", Gravity.CAUTION
    LATE_FAILURE = "late_failure", Gravity.CAUTION
    NOT_A_STAIRCASE = "not_a_staircase", Gravity.CAUTION
    TESTS_LEFT_OUT = "tests_left_out", Gravity.CAUTION
    PLAN_CHANGED = "plan_changed", Gravity.CAUTION
    VERDICT_AFTER_CHANGE = "verdict_after_change", Gravity.CAUTION
    FAR_TAIL = "far_tail", Gravity.CAUTION
    STD_FROM_STEP = "std_from_step", Gravity.CAUTION
    FEW_SPECIMENS = "few_specimens", Gravity.CAUTION
    RETESTED = "retested", Gravity.CAUTION
    EARLIER_SERIES_UNUSED = "earlier_series_unused", Gravity.CAUTION
    EARLIER_SERIES_WIDEN = "earlier_series_widen", Gravity.CAUTION, Audience.OPERATOR
    NO_LIVES = "no_lives", Gravity.CAUTION
    MAY_END_INVALID = "may_end_invalid", Gravity.CAUTION, Audience.OPERATOR
    # A plan:
    COARSE_LOADS = "coarse_loads", Gravity.CAUTION, Audience.OPERATOR
    DOUBTFUL_FREQUENCY = "doubtful_frequency", Gravity.CAUTION, Audience.OPERATOR
    PRECISION_OUT_OF_REACH = "precision_out_of_reach", Gravity.CAUTION, Audience.OPERATOR
    # Lives and S-N curves:
    NO_RESULTS = "no_results", Gravity.CAUTION
    NO_CYCLES = "no_cycles", Gravity.CAUTION
    NO_STRESS = "no_stress", Gravity.CAUTION
    NO_FIT = "no_fit", Gravity.CAUTION
    POOR_FIT = "poor_fit", Gravity.CAUTION
    NO_LOCATION = "no_location", Gravity.CAUTION
    NO_SCATTER = "no_scatter", Gravity.CAUTION
    MANY_RUNOUTS = "many_runouts", Gravity.CAUTION
    LEVELS_LEFT_OUT = "levels_left_out", Gravity.CAUTION
    RUNOUTS_AS_FAILURES = "runouts_as_failures", Gravity.CAUTION
    STRESS_ON_LIFE = "stress_on_life", Gravity.CAUTION
    FEW_FINITE_LIVES = "few_finite_lives", Gravity.CAUTION
    SLOPE_UNCLEAR = "slope_unclear", Gravity.CAUTION
    FATIGUE_LIMIT = "fatigue_limit", Gravity.CAUTION
    LIMIT_UNCLEAR = "limit_unclear", Gravity.CAUTION
    LINES_CROSS = "lines_cross", Gravity.CAUTION
    CV_ASSUMED = "cv_assumed", Gravity.CAUTION
    BELOW_ONE_CYCLE = "below_one_cycle", Gravity.CAUTION
    FEW_DRAWS = "few_draws", Gravity.CAUTION
    # Comparisons:
    NO_LIFE_RATIO = "no_life_ratio", Gravity.CAUTION
    NO_STRENGTH_DIFFERENCE = "no_strength_difference", Gravity.CAUTION
    SLOPES_DIFFER = "slopes_differ", Gravity.CAUTION
    SCATTERS_DIFFER = "scatters_differ", Gravity.CAUTION
    # Cracks:
    NO_PARIS_FIT = "no_paris_fit", Gravity.CAUTION
    PARIS_BENDS = "paris_bends", Gravity.CAUTION
    STEPPED_BACK = "stepped_back", Gravity.CAUTION
    NO_PREDICTION = "no_prediction", Gravity.CAUTION
    NO_NOTCH_LAW = "no_notch_law", Gravity.CAUTION
    CRACK_SHRINKS = "crack_shrinks", Gravity.CAUTION
    OUTSIDE_FORMULA = "outside_formula", Gravity.CAUTION
    FIRST_SEEN_LONGER = "first_seen_longer", Gravity.CAUTION
    LENGTH_NOT_REACHED = "length_not_reached", Gravity.CAUTION
    PREDICTION_TOO_NARROW = "prediction_too_narrow", Gravity.CAUTION
    ONE_STRESS_RANGE = "one_stress_range", Gravity.CAUTION

    # A machine's files:
    FILE_CHANGED = "file_changed", Gravity.CAUTION
    COUNT_RESET = "count_reset", Gravity.CAUTION

    ORDER_UNKNOWN = "order_unknown", Gravity.NOTE
    ROWS_SORTED = "rows_sorted", Gravity.NOTE
    UNIT_CONVERTED = "unit_converted", Gravity.NOTE
    MARK_MEANING = "mark_meaning", Gravity.NOTE
    OUTCOMES_INFERRED = "outcomes_inferred", Gravity.NOTE
    ROWS_INVALID = "rows_invalid", Gravity.NOTE
    ROWS_LEFT_OUT = "rows_left_out", Gravity.NOTE
    NOTES_BESIDE = "notes_beside", Gravity.NOTE
    ROWS_REPEATED = "rows_repeated", Gravity.NOTE
    IMPORTED = "imported", Gravity.NOTE
    INVALID_LEFT_OUT = "invalid_left_out", Gravity.NOTE
    STAIRCASE_FOUND = "staircase_found", Gravity.NOTE
    OFF_LEVEL = "off_level", Gravity.NOTE
    OUT_OF_ORDER = "out_of_order", Gravity.NOTE
    SMALL_STEP = "small_step", Gravity.NOTE
    STD_BELOW_RANGE = "std_below_range", Gravity.NOTE
    ANY_RULE = "any_rule", Gravity.NOTE
    RETESTS_COUNTED = "retests_counted", Gravity.NOTE
    LAWS_ALIKE = "laws_alike", Gravity.NOTE
    NO_TEST = "no_test", Gravity.NOTE
    LEVELS_MERGED = "levels_merged", Gravity.NOTE
    BROKEN_RUNOUTS_LEFT_OUT = "broken_runouts_left_out", Gravity.NOTE
    MODEL_CHOSEN = "model_chosen", Gravity.NOTE, Audience.OPERATOR
    NO_LIMIT = "no_limit", Gravity.NOTE
    EXTRAPOLATED = "extrapolated", Gravity.NOTE
    INFINITE_LIFE = "infinite_life", Gravity.NOTE

    NOT_IN_FILES = "not_in_files", Gravity.EXPLANATION
    FINITE_LIFE = "finite_life", Gravity.EXPLANATION
    NO_DESIGN_STRENGTH = "no_design_strength", Gravity.EXPLANATION
    NO_DIXON_MOOD = "no_dixon_mood", Gravity.EXPLANATION
    NO_BOUND = "no_bound", Gravity.EXPLANATION
    NO_BEST_ESTIMATE = "no_best_estimate", Gravity.EXPLANATION
    NOT_ABOVE_ZERO = "not_above_zero", Gravity.EXPLANATION
    IACS_NOT_VALID = "iacs_not_valid", Gravity.EXPLANATION
    HUECK_NOT_VALID = "hueck_not_valid", Gravity.EXPLANATION
    ABOVE_DESIGN_STRENGTH = "above_design_strength", Gravity.EXPLANATION
    METHOD_MISSING = "method_missing", Gravity.EXPLANATION
    NO_MAXIMUM = "no_maximum", Gravity.EXPLANATION
    OPEN_INTERVAL = "open_interval", Gravity.EXPLANATION
    NO_NEXT_LEVEL = "no_next_level", Gravity.EXPLANATION, Audience.OPERATOR
    SIMULATED = "simulated", Gravity.EXPLANATION


_RANKS = {code: (code.gravity, place) for place, code in enumerate(Code)}
# A notice, and those that have the same cause or would contradict it.
_MAKES_NEEDLESS = {
    Code.FAR_COUNT: (Code.POOR_FIT, Code.SLOPE_UNCLEAR, Code.FATIGUE_LIMIT),
    Code.SERIES_POOLED: (Code.POOR_FIT,),
    Code.STD_ABOVE_RANGE: (Code.LIVES_SCATTER_MORE, Code.NARROW_RANGE, Code.SMALL_STEP),
    Code.LIVES_SCATTER_MORE: (Code.NARROW_RANGE, Code.STD_BELOW_RANGE),
    Code.NARROW_RANGE: (Code.STD_BELOW_RANGE,),
    Code.NOT_A_STAIRCASE: (Code.OUT_OF_ORDER, Code.FEW_SPECIMENS),
    Code.TESTS_LEFT_OUT: (Code.STAIRCASE_FOUND,),
    Code.ROWS_INVALID: (Code.INVALID_LEFT_OUT,),
}


@dataclass(frozen=True, init=False)
class Notice:
    """A warning that goes with a result. Programs go by its `code`; the `text` may change between releases."""

    code: Code
    text: str  # in English, with its hints as Python spells them

    def __init__(self, code: Code, text: Text, *hints: Hint) -> None:
        with contextlib.suppress(ValueError):  # a program may make notices with codes of its own
            code = Code(code)
        whole = sentences(text, *hints)
        vars(self).update(code=code, text=in_english(whole, as_keyword), _whole=whole)


def wording(notice: Notice) -> Text:
    """All that a notice says, for a face to render: its sentences, and then its hints."""
    whole: Text = vars(notice)["_whole"]
    return whole


def about(subject: Text, notice: Notice) -> Notice:
    """The same notice, introduced by the series or the level that it is about."""
    return Notice(notice.code, labelled(subject, wording(notice)))


def parted(notices: Iterable[Notice]) -> tuple[list[Notice], list[Notice]]:
    """The warnings and the notes that a person is shown, with each cause said once."""
    found = sorted(dict.fromkeys(notices), key=lambda each: each.code.gravity)
    needless = {code for each in found for code in _MAKES_NEEDLESS.get(each.code, ())}
    shown = [each for each in found if each.code not in needless]
    return [each for each in shown if each.code.warns], [each for each in shown if not each.code.warns]


def gravest_first(notices: Iterable[Notice]) -> list[Notice]:
    return sorted(notices, key=lambda notice: _RANKS[notice.code])


class NoticeList(list[Notice]):
    def add(self, code: Code, text: Text, *hints: Hint) -> None:
        self.append(Notice(code, text, *hints))


def no_effect(keys: Iterable[str | Setting], reason: Text) -> list[Notice]:
    """A notice for each of those settings, which were given and changed nothing."""
    settings = (Setting(key) if isinstance(key, str) else key for key in keys)
    said = sentences(_("This has no effect."), reason)
    return [Notice(Code.NO_EFFECT, labelled(setting, said)) for setting in settings]
