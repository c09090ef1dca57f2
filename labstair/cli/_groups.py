"""Long lists of options, in groups with the usual ones first."""

from collections.abc import Mapping, Sequence
from typing import Any

import click

from labstair.files.reading import TABLE_FIELDS

Groups = Mapping[str, Sequence[str]]  # the keys under each heading

PLAN_GROUPS: dict[str, Sequence[str]] = {
    "Usual options": (
        *("material", "machine", "start", "step", "specimens", "runout", "frequency", "stress_ratio", "diameter"),
        *("operator", "example", "plan_file", "form"),
    ),
    "Specimen and load": (
        *("loading", "arm", "bore", "width", "thickness", "size_unit", "kt", "tensile_strength", "mean_stress"),
        *("stress_is", "level_unit", "failure_criterion"),
    ),
    "Course of the test": (
        *("rule", "stations", "phases", "life_levels", "life_specimens", "break_runouts", "verify", "verify_runout"),
    ),
    "Result and report": (
        *("evaluation", "require", "reliability", "confidence", "scatter", "like", "batch_difference", "precision"),
        *("detail", "logo", "report_language"),
    ),
    "Cracks": ("crack_every", "crack_geometry", "crack_factor", "notch", "notch_radius"),
}
_OTHERS = "Other options"  # data
TABLE_GROUP: dict[str, Sequence[str]] = {"Reading a table": [each.key for each in TABLE_FIELDS]}


class GroupedCommand(click.Command):
    """A command whose help lists each option under the first of its `groups` that names it."""

    def __init__(self, *given: Any, groups: Groups, **named: Any) -> None:
        super().__init__(*given, **named)
        self._groups = groups

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        left = {each.name: record for each in self.get_params(ctx) if (record := each.get_help_record(ctx))}
        for heading, keys in (*self._groups.items(), (_OTHERS, list(left))):
            if records := [left.pop(key) for key in keys if key in left]:
                with formatter.section(heading):
                    formatter.write_dl(records)
