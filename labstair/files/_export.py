"""Specimens and crack readings as CSV, xlsx or JSON, each of which reads back to the same result."""

import base64
import csv
import io
import json
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from labstair import __version__
from labstair.base import LabstairError, _, decode, read_bytes, render
from labstair.campaign import Cell, Measurement, Pictured, Record, Specimen, cracks_of, specimen_row
from labstair.files._output import write_output
from labstair.files._plan_columns import ANALYSIS_COLUMNS, LATER_ANALYSIS_COLUMNS, plan_columns
from labstair.files._sources import Source
from labstair.files.reading import SpecimenTable

Rows = list[dict[str, Cell]]
_FIRST = ("stress", "outcome", "cycles")
_OBSERVED = ("setting", "setting_unit", "diameter", "width", "thickness", "mounted_at", "ended_at")
_COLUMNS = (
    *(*_FIRST, "number", "name", "reason", "planned_level", *_OBSERVED, "corrected", "imported", "simulated"),
    *("stress_unit", "material", "stress_ratio", "frequency", "plan_runout", "plan_specimens", "plan_verify"),
    *ANALYSIS_COLUMNS,
    *("doubt", "origin", "temperature", "remark", "photographs", "bore", "size_unit", "loading"),
    *("stress_measure", "plan_quantity", "mean_stress", "kt"),
    *("measured_amplitude", "measured_mean", "cycles_out_of_tolerance", "load_basis", "overload_percent"),
    *("stiffness_change_percent", "frequency_change_percent", "load_decision", "failure_criterion"),
    *("machine_serial", "machine_files"),
    *LATER_ANALYSIS_COLUMNS,
)
_PHOTO_SCALE = {"x_scale": 0.35, "y_scale": 0.35}
_CRACK_COLUMNS = ("specimen", "cycles", "crack_length_mm", "stress", "simulated")


@dataclass(frozen=True)
class Export:
    columns: tuple[str, ...]
    specimens: Rows
    simulated: bool
    cracks: Rows = field(default_factory=list)
    photographs: Sequence[Pictured] = ()


def export_of(source: Source) -> Export:
    if source.table:
        return _of_table(source.table)
    assert source.series.record
    return _of_campaign(source.series.record)


def _of_campaign(record: Record) -> Export:
    """The export of a campaign's specimens that have a result."""
    simulated = int(record.simulated)
    cracks: Rows = [
        dict(zip(_CRACK_COLUMNS, (curve.name, cycles, length, curve.stress, simulated), strict=True))
        for curve in cracks_of(record)
        for cycles, length in zip(curve.cycles, curve.lengths, strict=True)
    ]
    of_the_plan = plan_columns(record)
    rows = [_row(record, each) | of_the_plan for each in record.specimens if each.result]
    return Export(_COLUMNS, rows, record.simulated, cracks, [each for each in record.pictures if each.specimen])


def _row(record: Record, specimen: Specimen) -> dict[str, Cell]:
    plan, own, runout = record.plan, specimen.fixture.plan, record.plan.runout_in(specimen.phase)
    row = specimen_row(record, specimen) | {"material": plan.material}
    row |= {
        "stress_unit": plan.level_unit,
        "stress_measure": plan.stress_is,
        "plan_quantity": str(plan.quantity),
        "kt": plan.kt,
    }
    row |= {"reason": render(specimen.result.reason) if specimen.result else "", "doubt": render(specimen.doubt)}
    row |= {"stress_ratio": plan.ratio, "mean_stress": plan.mean_stress}
    row |= {"frequency": own.frequency, "loading": own.loading_name, "size_unit": plan.section.unit}
    row["photographs"] = "; ".join(each.name for each in record.pictures if each.specimen == specimen.number)
    row["earlier_plan"] = int(record.by_earlier_rule(specimen))
    row |= {"plan_runout": runout, "plan_specimens": plan.specimens and plan.specimens + record.added}
    return row | {"plan_verify": plan.verification.specimens if plan.verification else None} | _of_the_load(specimen)


def _of_the_load(specimen: Specimen) -> dict[str, Cell]:
    found = specimen.measured or Measurement()
    fractions = {
        "overload_percent": found.overload,
        "stiffness_change_percent": found.stiffness_change,
        "frequency_change_percent": found.frequency_change,
    }
    return {
        **{name: None if each is None else round(100 * each, 1) + 0 for name, each in fractions.items()},
        "load_basis": "as set" if found.amplitude is None else "counted" if found.counted else "sampled",  # data
        "load_decision": specimen.decided.decision if specimen.decided else "",
        "failure_criterion": specimen.fixture.plan.failure_criterion,
        "machine_serial": "; ".join(dict.fromkeys(each.serial for each in specimen.files if each.serial)),
        "machine_files": "; ".join(f"{each.name} {each.sha256}" for kept in specimen.files for each in kept.files),
    }


def _of_table(read: SpecimenTable) -> Export:
    """The plain table, with the columns of an earlier export if it was one."""
    count = len(read.outcomes)
    columns: dict[str, list[Cell]] = {
        "stress": list(read.stress),
        "outcome": list(read.outcomes),
        "cycles": list(read.cycles),
        "name": list(read.names),
        "reason": list(read.remarks),
        "simulated": [int(read.simulated)] * count,
        "stress_unit": [read.unit] * count,
        "stress_measure": [read.measure] * count,
    }
    columns |= {name: read.exported(name) for name in _COLUMNS if read.is_export and name not in columns}
    rows = [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]
    return Export(tuple(columns), rows, read.simulated)


def check_format(path: Path) -> None:
    if path.suffix.lower() not in (".csv", ".xlsx", ".json"):
        raise LabstairError(
            _("Cannot tell the format from the name {name}. End it in .csv, .xlsx or .json.", name=path.name)
        )


def write_export(export: Export, path: Path) -> Path:
    """Write the export. Returns the file that holds the crack readings, for which a CSV file has no room."""
    check_format(path)
    tables = {"specimens": _plain(export.columns, export.specimens)}
    if export.cracks:
        tables["cracks"] = _plain(_CRACK_COLUMNS, export.cracks)
    if path.suffix.lower() != ".csv":
        write_output(path, (_xlsx if path.suffix.lower() == ".xlsx" else _json)(tables, export))
        return path
    beside = path.with_stem(f"{path.stem}-cracks")
    if export.cracks:
        _check_replaceable(beside, tables["cracks"])
    for rows, target in zip(tables.values(), (path, beside), strict=False):
        write_output(target, _csv(rows))
    return beside


def _check_replaceable(path: Path, rows: list[list[Cell]]) -> None:
    """Refuse to replace a file that nobody named, unless it is an earlier export of the same readings."""
    if not os.path.lexists(path):
        return
    old, new = (
        list(csv.reader(io.StringIO(decode(data)[0], newline=""))) for data in (read_bytes(path, 10**8), _csv(rows))
    )
    if old[:1] != new[:1] or not {(len(row), *row[1:3]) for row in old} <= {(len(row), *row[1:3]) for row in new}:
        raise LabstairError(
            _(
                "The crack readings would go to {path}, which exists and holds something else. Nothing was written. "
                "Move that file, or choose another name.",
                path=path,
            )
        )


def _plain(columns: tuple[str, ...], rows: Rows) -> list[list[Cell]]:
    def cell(value: Cell) -> Cell:
        return int(value) if isinstance(value, float) and value.is_integer() else None if value == "" else value

    return [list(columns), *([cell(row[column]) for column in columns] for row in rows)]


def _csv(rows: list[list[Cell]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(_inert, row) for row in rows)
    # Excel reads UTF-8 only behind a byte-order mark, which plain ASCII does not need.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def _inert(cell: Cell) -> Cell:
    if isinstance(cell, float) and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", repr(cell)):
        return f"{cell}0"  # or a German spreadsheet would take 1.686 for 1686
    # A spreadsheet would run text that begins like a formula.
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "'")) else cell


def _json(tables: dict[str, list[list[Cell]]], export: Export) -> bytes:
    lists = {name: [dict(zip(rows[0], row, strict=True)) for row in rows[1:]] for name, rows in tables.items()}
    if export.photographs:
        lists["photographs"] = [
            {"number": each.specimen, "name": each.name, "jpeg": base64.b64encode(each.data).decode()}
            for each in export.photographs
        ]
    return json.dumps({"labstair": __version__, "simulated": export.simulated, **lists}, indent=1).encode()


def _xlsx(tables: dict[str, list[list[Cell]]], export: Export) -> bytes:
    import xlsxwriter

    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True, "bottom": 1})
        for name, rows in tables.items():
            sheet = book.add_worksheet(name)
            for y, row in enumerate(rows):
                for x, cell in enumerate(row):
                    if isinstance(cell, str):
                        sheet.write_string(y, x, cell, None if y else bold)  # and so never a formula or a link
                    elif cell is not None:
                        sheet.write_number(y, x, cell)
            sheet.freeze_panes(1, 0)
            sheet.autofit()
        for y, each in enumerate(export.photographs):
            sheet = sheet if y else book.add_worksheet("photographs")
            sheet.write_string(30 * y, 0, f"Specimen {each.specimen}: {each.name}")  # data
            sheet.insert_image(30 * y + 1, 0, "x.jpg", {"image_data": io.BytesIO(each.data), **_PHOTO_SCALE})
    return data.getvalue()
