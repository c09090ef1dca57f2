"""Options, made from fields."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from labstair.analysis import CHART_FORMAT
from labstair.base import (
    Field,
    FieldError,
    Hint,
    LabstairError,
    Number,
    Setting,
    YesNo,
    _,
    as_option,
    blank,
    explanation,
    in_english,
    joined,
    labelled,
    option_name,
    sentences,
)
from labstair.cli._output import BadValue, Output

Function = TypeVar("Function", bound=Callable[..., None])

PATH = click.Path(path_type=Path, readable=False)
SPEED = Field("speed", _("Speed"), Number(0.001, 1e9), _("How many times as fast as life the simulator runs."))

# Programs rely on exit code 1 for a bad value of these, so the command reads them, and not the parser.
_READ_BY_THE_COMMAND = ("step", "scatter", "columns", "units", "runout", "detail")

file_argument = click.argument("file", type=PATH)
json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")


class _FieldOption(click.Option):
    def __init__(self, names: list[str], field: Field[Any], checked: bool, **settings: Any) -> None:
        flag: dict[str, Any] = {"flag_value": "yes"} if isinstance(field.kind, YesNo) else {}
        super().__init__(names, multiple=field.repeated, callback=self._check if checked else None, **flag, **settings)
        self._field = field

    def _check(self, context: click.Context, option: click.Parameter, value: object) -> object:
        try:
            if not blank(value):
                self._field.read(value)
        except FieldError as error:
            error.name_as_setting()
            raise BadValue(explanation(error)) from None
        return value

    def get_help_record(self, ctx: click.Context) -> tuple[str, str] | None:
        # Only now, because a field's words may take a slow import.
        field = self._field
        self.metavar = "|".join(field.words) or "VALUE"
        unit = labelled(_("Unit"), field.unit) if field.unit else None
        repeated = _("Can be repeated.") if field.repeated else None
        self.help = in_english(
            sentences(joined("", (unit, ".")) if unit else None, field.explained(), repeated), as_option
        )
        return super().get_help_record(ctx)


def options(*fields: Field[Any], of_a_plan: bool = False) -> Callable[[Function], Function]:
    """Give a command an option for each field. It gets each value as it was typed, or None.

    A value that cannot be read exits with 2. The values of a plan are checked together instead, and exit with 1.
    """

    def decorate(command: Function) -> Function:
        for field in reversed(fields):
            checked = not of_a_plan and field.key not in _READ_BY_THE_COMMAND
            command = click.option(option_name(field.key), cls=_FieldOption, field=field, checked=checked)(command)
        return command

    return decorate


def with_output(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command --json and the options that save charts. It gets them together, as `output`."""

    @json_option
    @click.option("--charts", metavar="FOLDER", type=PATH, help="Save every chart there.")
    @options(CHART_FORMAT)
    @functools.wraps(command)
    def with_it(as_json: bool, charts: Path | None, chart_format: str | None, **given: Any) -> None:
        if chart_format and not charts:
            raise LabstairError(
                _("A format is given, but no chart is saved."), Hint(_("Name a folder for them."), Setting("charts"))
            )
        command(output=Output(as_json, charts, CHART_FORMAT.read(chart_format)), **given)

    return with_it
