import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path

from labstair import analysis, files, present
from labstair.api._errors import naming_arguments
from labstair.base import LabstairError, Notice, _, joined, labelled, ngettext, printable
from labstair.files.reading import TableOptions, table_options


class Series:
    """The specimens of a campaign or a table, as `labstair.read` gives them. Invalid specimens are left out."""

    def __init__(self, _path: Path, _options: TableOptions) -> None:
        self._path, self._options = _path, _options

    @cached_property
    def _specimens(self) -> analysis.SeriesData:
        return files.read_series(self._path, self._options)

    @cached_property
    def _cracks(self) -> analysis.SeriesData:
        read = vars(self).get("_specimens")
        return read if read and read.record else files.read_cracks(self._path, self._options)

    @cached_property
    def _either(self) -> analysis.SeriesData:
        try:
            return self._specimens
        except LabstairError:
            with contextlib.suppress(LabstairError):
                return self._cracks
            raise

    @property
    def stress(self) -> list[float | None]:
        """Each test's stress, in test order; None where a table gives none."""
        return [each.stress for each in self._either.observations]

    @property
    def failed(self) -> list[bool]:
        """For each test, True for a failure and False for a run-out."""
        return [each.failed for each in self._either.observations]

    @property
    def cycles(self) -> list[float | None]:
        """Each test's cycles; None where a table gives none."""
        return [each.cycles for each in self._either.observations]

    @property
    def unit(self) -> str | None:
        """The unit of the stresses; None if a table does not say."""
        return self._either.unit or None

    @property
    def simulated(self) -> bool:
        """Whether the data come from the simulator."""
        return self._either.simulated

    @property
    def notices(self) -> list[Notice]:
        """What the reader inferred, converted or left out. Every result repeats these."""
        return self._either.cautions

    @naming_arguments
    def by(self, column: str) -> dict[str, "Series"]:
        """A table's series, one for each entry in that column."""
        options = files.series_options(self._path, replace(self._options, by=column), not self._either.observations)
        return {entry: Series(self._path, each) for entry, each in options.items()}

    def __repr__(self) -> str:
        found = self._either
        counts = [found.counts] if found.observations or not found.curves else []
        if found.curves:
            counts.append(
                ngettext("crack readings of {count} specimen", "crack readings of {count} specimens", len(found.curves))
            )
        name = present.marked_title(printable(found.name), found.simulated)
        return f"<labstair.Series {labelled(name, joined(', ', counts))!s}>"


@naming_arguments
def read(
    path: str | PathLike[str],
    *,
    one_means: str | None = None,
    columns: str | Mapping[str, str | int] | None = None,
    units: str | Sequence[str] | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    runout: float | None = None,
    stress_is: str | None = None,
    level_unit: str | None = None,
    rows: str | Sequence[int] | None = None,
    where: str | Mapping[str, object] | None = None,
    outcomes: str | Mapping[str, str] | None = None,
    layout: str | None = None,
    encoding: str | None = None,
) -> Series:
    """Read a campaign file, a table of specimens, or a table of crack readings.

    The options settle what a table leaves open: `one_means` is "failure" or "runout", `columns` is such as
    {"stress": "B"}, `units` such as "ksi,kilocycles", and `decimal` is "point" or "comma". `rows` such as
    "2-12" and `where` such as {"Heat": "A7"} choose rows, and `outcomes` is such as {"kaputt": "failure"}. A table
    that could be misread raises LabstairError, which names the option to give.
    """
    if not isinstance(path, str | PathLike):
        raise LabstairError(
            _("labstair reads a file, not a {kind}. Give the path of a campaign or table.", kind=type(path).__name__)
        )
    given = {
        "one_means": one_means,
        "columns": columns,
        "units": units,
        "sheet": sheet,
        "decimal": decimal,
        "runout": runout,
        "stress_is": stress_is,
        "level_unit": level_unit,
        "rows": rows,
        "where": where,
        "outcomes": outcomes,
        "layout": layout,
        "encoding": encoding,
    }
    series = Series(Path(path), table_options(given))
    _read_at_once = series._either  # so that a refusal comes from this call
    return series
