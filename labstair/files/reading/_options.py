"""What the user says of a table that does not say it itself."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Any

from labstair.base import Field, Kind, LabstairError, OneOf, WholeNumber, Words, _, read_fields, tidy
from labstair.plan import LEVEL_UNIT, RUNOUT, STRESS_IS

ROLES = ("stress", "outcome", "cycles", "specimen", "length", "tested", "ignore")
LAYOUTS = {
    "rows": _("A row for each specimen or reading."),
    "across": _("A column for each specimen."),
    "counts": _("How many failed at each level."),
    "chart": _("Levels down, and specimens across as X and O."),
    "wide": _("A column of crack readings for each specimen."),
}


class _Columns(Kind[Mapping[str, str]]):
    takes = "pairs such as stress=B,cycles=Life"

    def read(self, value: object) -> dict[str, str]:
        # A heading may hold a comma of its own.
        written = (each.partition("=")[::2] for each in re.split(r",(?=\s*\w+\s*=)", str(value)) if each)
        pairs = value.items() if isinstance(value, Mapping) else written
        found = {str(role).strip().lower(): str(column).strip() for role, column in pairs}
        if not all(role in ROLES and column for role, column in found.items()):
            raise LabstairError(_("Write it like stress=B,cycles=C. The roles are {roles}.", roles=", ".join(ROLES)))
        return found


class _Units(Kind[tuple[str, ...]]):
    takes = "units such as ksi,kilocycles"

    def read(self, value: object) -> tuple[str, ...]:
        names = value if isinstance(value, list | tuple) else str(value).split(",")
        return tuple(filter(None, (str(name).strip() for name in names)))


class _Rows(Kind[tuple[range, ...]]):
    takes = "row numbers such as 2-12,15"

    def read(self, value: object) -> tuple[range, ...]:
        parts = map(str, value) if isinstance(value, list | tuple | range) else str(value).split(",")
        found = [re.fullmatch(r"(\d{1,9})(\s*(?:-|to|:)\s*(\d{0,9}))?", tidy(each)) for each in parts]
        spans = [range(int(e[1]), int((e[3] or 10**9) if e[2] else e[1]) + 1) for e in found if e]
        if len(spans) < len(found) or not all(spans) or len(spans) > 1000:
            raise LabstairError(
                _("Write the rows like 2-12 or 2-5,7-12, with the numbers that your spreadsheet shows.")
            )
        return tuple(spans)


@dataclass(frozen=True)
class _Pairs(Kind[Mapping[str, str]]):
    example: str
    parted: str  # a pattern
    values: tuple[str, ...] = ()

    @property
    def takes(self) -> str:
        return f"such as {self.example}"

    def read(self, value: object) -> dict[str, str]:
        texts = value if isinstance(value, list | tuple) else [value]
        written = (
            each.rpartition("=") if self.values else each.partition("=")
            for text in texts
            for each in re.split(self.parted, str(text))
        )
        pairs = value.items() if isinstance(value, Mapping) else ((a, b if sign else None) for a, sign, b in written)
        found = [(str(key).strip(), None if said is None else str(said).strip()) for key, said in pairs]
        if any(said is None or (self.values and said not in self.values) for __, said in found):
            raise LabstairError(_("Write it like {example}.", example=self.example))
        if len(dict(found)) < len(set(found)):
            raise LabstairError(_("This names one thing twice. Give it one value."))
        return {key: said or "" for key, said in found}


class _Encoding(Kind[str]):
    takes = "the name of an encoding"

    def read(self, value: object) -> str:
        try:
            b" ".decode(str(value), errors="ignore")
        except (LookupError, ValueError):
            raise LabstairError(
                _("labstair knows no such encoding. Give one like utf-8, cp932, gbk or cp1251.")
            ) from None
        return str(value)


TABLE_FIELDS: tuple[Field[Any], ...] = (
    Field("one_means", _("The mark"), OneOf({"failure": "", "runout": ""}), _("In a table: what 1, X or yes means.")),
    Field(
        "columns",
        _("Columns"),
        _Columns(),
        _(
            "In a table: which column is which, such as stress=B,cycles=Life. Roles: {roles}; ignore=E+F says that "
            "those do not matter.",
            roles=", ".join(ROLES),
        ),
    ),
    Field("rows", _("Rows"), _Rows(), _("In a table: read only these rows, such as 2-12 or 2-5,7-12.")),
    Field(
        "where",
        _("Where"),
        _Pairs("Heat=A7", "\0"),  # data
        _("In a table: read only the rows with this entry, such as Heat=A7."),
        repeated=True,
    ),
    Field(
        "by", "By", Words(255), _("In a table: the column whose entries part it into series, each with its own result.")
    ),
    Field(
        "outcomes",
        _("Outcomes"),
        _Pairs("kaputt=failure,heil=runout", r"(?<=[a-z]),", ("failure", "runout", "invalid")),
        _("In a table: what its words mean, such as kaputt=failure,heil=runout. =runout is for empty cells."),
    ),
    Field(
        "layout",
        _("Layout"),
        OneOf(LAYOUTS),
        _("The layout of a table."),
        otherwise=_("Default: what the table proves."),
    ),
    Field("encoding", _("Encoding"), _Encoding(), _("The encoding of a text table, such as cp932, gbk or cp1251.")),
    Field("units", _("Units"), _Units(), _("In a table: its units, such as ksi,kilocycles.")),
    Field("sheet", _("Sheet"), Words(255), _("In a workbook: the sheet's name or number.")),
    Field("decimal", _("The decimal mark"), OneOf({"point": "", "comma": ""}), _("In a table: the decimal mark.")),
    replace(RUNOUT, kind=WholeNumber(1, 1e13), help=_("In a table: the run-out count, such as 1e7.")),
    replace(STRESS_IS, label=_("The stress"), help=_("In a table: what its stresses are."), default=""),
    replace(LEVEL_UNIT, help=_("In a table: the unit that its levels are to be given in."), default=""),
)


class StopAt(Enum):
    """Which doubts stop the reading of a table. The others are warned of."""

    NO_DOUBT = auto()
    GRAVE_DOUBT = auto()  # one that could change a load or a result
    ANY_DOUBT = auto()


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    one_means: str | None = None  # "failure" or "runout"
    columns: Mapping[str, str] = field(default_factory=dict)  # role: a heading, a letter, a number, or "none"
    units: tuple[str, ...] = ()
    sheet: str | None = None
    decimal: str | None = None  # "." or ","
    runout: float | None = None
    stress_is: str | None = None
    level_unit: str | None = None
    rows: tuple[range, ...] = ()
    where: Mapping[str, str] = field(default_factory=dict)
    by: str | None = None
    outcomes: Mapping[str, str] = field(default_factory=dict)
    layout: str | None = None
    encoding: str | None = None
    stop_at: StopAt = StopAt.NO_DOUBT

    @property
    def given(self) -> list[str]:
        return [key for key, value in vars(self).items() if value and key != "stop_at"]


NO_OPTIONS: TableOptions = TableOptions()


def table_options(values: Mapping[str, object], stop_at: StopAt = StopAt.NO_DOUBT) -> TableOptions:
    """The options from what was typed or passed, by the keys of the TABLE_FIELDS."""
    found = read_fields(TABLE_FIELDS, values)
    found["decimal"] = {"point": ".", "comma": ","}.get(found["decimal"])
    return TableOptions(**{key: value for key, value in found.items() if value}, stop_at=stop_at)


def with_setting(values: Mapping[str, Any], key: str, value: str) -> dict[str, Any]:
    """Options as they are typed, and one more. Those that are lists keep what they held."""
    old = values.get(key)
    if key == "where":
        return {
            **values,
            "by": None,
            key: (*(e for e in old or () if e.partition("=")[0] != value.partition("=")[0]), value),
        }
    if old and key in ("columns", "outcomes"):
        kind = next(each.kind for each in TABLE_FIELDS if each.key == key)
        before, added = kind.read(old), kind.read(value)
        if key == "columns" and "ignore" in before and "ignore" in added:
            added["ignore"] = "+".join(dict.fromkeys([*before["ignore"].split("+"), added["ignore"]]))
        value = ",".join(map("=".join, (before | added).items()))
    elif old and key == "units":
        value = old if value in old.split(",") else f"{old},{value}"
    return {**values, key: value}
