from ._catalogues import empty_catalogue as empty_catalogue, unknown_messages as unknown_messages
from ._chore import Chore as Chore
from ._clock import Clock as Clock, VirtualClock as VirtualClock
from ._collector import collector_paused as collector_paused, loaded_for_good as loaded_for_good
from ._crash import error_log as error_log, internal_error as internal_error, what_went_wrong as what_went_wrong
from ._errors import (
    FieldError as FieldError,
    LabstairError as LabstairError,
    cause_of as cause_of,
    explanation as explanation,
    hints_of as hints_of,
    nearest_name as nearest_name,
    prefixed as prefixed,
)
from ._fields import (
    LEVEL as LEVEL,
    POSITIVE as POSITIVE,
    SIZE as SIZE,
    STRESS as STRESS,
    Field as Field,
    Kind as Kind,
    ListOf as ListOf,
    Number as Number,
    OneOf as OneOf,
    Several as Several,
    WholeNumber as WholeNumber,
    Words as Words,
    YesNo as YesNo,
    blank as blank,
    is_yes as is_yes,
    read_fields as read_fields,
)
from ._folders import own_folder as own_folder, portable_manual as portable_manual
from ._formats import (
    chance_text as chance_text,
    count_text as count_text,
    duration as duration,
    estimate_text as estimate_text,
    figure as figure,
    fixed as fixed,
    in_unit as in_unit,
    level_text as level_text,
    listed as listed,
    number as number,
    percent as percent,
    side_by_side as side_by_side,
    signed as signed,
    significant as significant,
    strength_text as strength_text,
)
from ._languages import (
    ENGLISH as ENGLISH,
    MODEL_WRITTEN as MODEL_WRITTEN,
    Language as Language,
    as_code as as_code,
    keep_for_the_screens as keep_for_the_screens,
    known_code as known_code,
    language_codes as language_codes,
    load_language as load_language,
    meant_by as meant_by,
    own_catalogue as own_catalogue,
    screen_language as screen_language,
    shipped_catalogue as shipped_catalogue,
    speaking_everywhere as speaking_everywhere,
    spoken_code as spoken_code,
)
from ._messages import (
    Capitalised as Capitalised,
    Command as Command,
    English as English,
    Hint as Hint,
    Joined as Joined,
    Message as Message,
    Phrase as Phrase,
    Setting as Setting,
    Spelling as Spelling,
    Text as Text,
    Value as Value,
    _ as _,
    in_english as in_english,
    joined as joined,
    labelled as labelled,
    ngettext as ngettext,
    render as render,
    sentences as sentences,
    speak as speak,
    speaking as speaking,
    spoken as spoken,
    with_remark as with_remark,
    without_repeated_hints as without_repeated_hints,
)
from ._notices import (
    Audience as Audience,
    Code as Code,
    Gravity as Gravity,
    Notice as Notice,
    NoticeList as NoticeList,
    about as about,
    gravest_first as gravest_first,
    no_effect as no_effect,
    parted as parted,
    wording as wording,
)
from ._numbers import parse_number as parse_number, tidy as tidy
from ._numerals import N_ as N_, Numerals as Numerals
from ._spelling import (
    as_keyword as as_keyword,
    as_option as as_option,
    command_line as command_line,
    option_name as option_name,
)
from ._text import (
    decode as decode,
    printable as printable,
    read_bytes as read_bytes,
    read_start as read_start,
    spans_of as spans_of,
    unreadable as unreadable,
)
from ._toml import (
    NotNegative as NotNegative,
    Positive as Positive,
    TomlTable as TomlTable,
    checked as checked,
    load_shelved as load_shelved,
    locate as locate,
    read_toml as read_toml,
    shipped as shipped,
)
from ._units import (
    LEVEL_UNITS as LEVEL_UNITS,
    MM_PER_INCH as MM_PER_INCH,
    LevelOf as LevelOf,
    quantity_called as quantity_called,
    quantity_name as quantity_name,
)
