"""The vehicle types: from a table, a YAML list, or the keys that state one type."""

from __future__ import annotations

import contextlib
import math
import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import yaml

from solver.errors import InputError
from solver.formats.planner.cells import Row, TableOptions
from solver.formats.planner.columns import FLEET_COLUMNS
from solver.formats.planner.days import Calendar
from solver.formats.planner.description import records_of, yaml_text
from solver.formats.planner.findings import Findings, listed, quoted
from solver.formats.planner.grids import Grid
from solver.formats.planner.header import Header, choose_header, find_headers, header_of
from solver.formats.planner.headings import HeadingMatcher, simplified
from solver.formats.planner.lists import file_and_sheet, names_a_file, split_names
from solver.formats.planner.settings import DEFAULT_KG_CO2_PER_KM, ProblemSettings
from solver.formats.planner.table import Table, sound_table
from solver.formats.planner.values import parser_of
from solver.model.fleet import VehicleType

if TYPE_CHECKING:
    from pandas import DataFrame

MAX_TYPES = 100
FLEET = "fleet"  # stands for a column in a finding that the fleet does not fit the sites

_SHEET_NAME = re.compile(
    "fleet|veh?ic|truck|flot|frota|fuhrpark|fahrzeug|vloot|wagen|voertuig|camion"
)
# Bins have a type, a count and a capacity too.
_SURE_SIGNS = {"shift_minutes", "kg_co2_per_km", "kg_co2_per_km_full", "kg_co2_per_route"}
_KEYS = {
    "count": "vehicles",
    "capacity": "vehicle_capacity",
    **{name: name for name in ("shift_minutes", "kg_co2_per_km", "kg_co2_per_km_full")},
}


@dataclass(frozen=True)
class Fleet:
    types: tuple[VehicleType, ...]  # all at site 0; a count may be 0
    bases: tuple[str, ...]  # for each type, the id of its depot; empty for the one depot
    table: Table | None = None  # None where the keys state the one type
    has_own_factors: bool = False  # whether no type takes the default of kg_co2_per_km
    doubts: list[str] = field(default_factory=list)


def read_fleet(source: Path | DataFrame, sheets: list[Header], problem: ProblemSettings) -> Fleet:
    """`sheets` are those that were read beside the list's own."""
    options = TableOptions(None, problem.encoding, problem.decimal)
    if problem.fleet:
        return _listed_fleet(_named_table(problem.fleet, source, options), problem)
    if problem.sheet and isinstance(source, Path):
        with contextlib.suppress(InputError):  # problem.sheet is also the way round a huge sheet
            sheets = find_headers(source, _matcher(), options)
            sheets = [s for s in sheets if simplified(s.grid.sheet) != simplified(problem.sheet)]
    try:
        if header := _fleet_sheet([sheet.grid for sheet in sheets], problem):
            return _listed_fleet(sound_table(header, options), problem)
    except InputError as error:
        if problem.vehicle_capacity is None:
            raise
        return fleet_of_keys(problem, " ".join(map(str.strip, str(error).split("\n")[:2])))
    return fleet_of_keys(problem)


def fleet_of_keys(problem: ProblemSettings, against_sheet: str = "") -> Fleet:
    """The one type that the keys state. `against_sheet` says why a sheet is not the fleet."""
    kind = _vehicle_type("1", {}, problem)
    if cause := _contradiction(kind):
        raise InputError(f"problem.{cause}.")
    doubt = f"the keys state the fleet, and no sheet is read as one: {against_sheet.rstrip('.')}"
    doubts = [doubt] if against_sheet else []
    return Fleet((kind,), (), None, problem.kg_co2_per_km is not None, doubts)


def _matcher() -> HeadingMatcher:
    return HeadingMatcher(
        {name: column.synonyms() for name, column in FLEET_COLUMNS.items()},
        {name: column.last_resorts() for name, column in FLEET_COLUMNS.items()},
    )


def _fleet_sheet(grids: list[Grid], problem: ProblemSettings) -> Header | None:
    """The one sheet that lists vehicles: by its name, or else by its columns."""
    ignored = set(map(simplified, split_names(problem.ignore or "")))
    headers = [header_of(g, _matcher()) for g in grids if simplified(g.sheet) not in ignored]
    headers = [header for header in headers if "type" in header.found and len(header.found) > 1]
    fitting = (
        [h for h in headers if _SHEET_NAME.search(simplified(h.grid.sheet))]
        or [h for h in headers if _SURE_SIGNS & h.found.keys()]
        or [h for h in headers if problem.vehicle_capacity is None and "capacity" in h.found]
    )
    if len(fitting) > 1:
        raise InputError(
            f"{fitting[0].grid.file}: the sheets {listed([h.grid.sheet for h in fitting])} could "
            "each be the fleet. Choose one with problem.fleet=NAME."
        )
    return fitting[0] if fitting else None


def _named_table(text: str, source: Path | DataFrame, options: TableOptions) -> Table:
    """The table that `problem.fleet` holds or names."""
    path, sheet = file_and_sheet(text)
    if text.lstrip().startswith(("[", "{", "- ")) and not names_a_file(text):
        return _yaml_table(text, "problem.fleet")
    if path.suffix.lower() in (".yaml", ".yml"):
        return _yaml_table(yaml_text(path), str(path))
    is_workbook = isinstance(source, Path) and source.suffix.lower().startswith((".xls", ".ods"))
    if isinstance(source, Path) and is_workbook and not names_a_file(text) and not path.is_file():
        path, sheet = source, text.removeprefix("#")
    headers = find_headers(path, _matcher(), replace(options, sheet=sheet))
    header = _fleet_sheet([header.grid for header in headers], ProblemSettings())
    header = header or choose_header(headers, [], options)
    if "type" not in header.found:
        raise header.lacks(["type"], "A fleet has a row for each type of vehicle, with its name.")
    return sound_table(header, options)


def _yaml_table(text: str, label: str) -> Table:
    try:
        records = records_of(yaml.compose(text, yaml.SafeLoader))
    except (yaml.YAMLError, RecursionError):
        records = records_of(None)
    headings = list(dict.fromkeys(key for record in records for key in record))
    rows: list[Row] = [[record.get(key, "") for key in headings] for record in records]
    header = Header(Grid("frame", label, [list(headings), *rows]), 1, headings, {})
    header = replace(header, found=_matcher().match(headings))
    if "type" not in header.found:
        raise header.lacks(["type"], "Write each as in {type: large, capacity: 21}.")
    table = sound_table(header, TableOptions())
    table.row_numbers = [number + 1 for number in table.row_numbers]
    return table


def _listed_fleet(table: Table, problem: ProblemSettings) -> Fleet:
    findings = Findings(table.label)
    table.not_numeric |= {"type", "depot"}
    if table.rows and simplified(table.texts("type")[-1]) == "total":
        table.rows.pop()
    if not 1 <= len(table) <= MAX_TYPES:
        findings.add("", f"a fleet has 1 to {MAX_TYPES} types, and this has {len(table):,}")
    elif problem.vehicles is not None and len(table) > 1:
        findings.add("", "problem.vehicles is for one type; give each of these its count instead")
    findings.raise_any()
    rows = _row_values(table, findings)
    types: list[VehicleType] = []
    for index, (name, row) in enumerate(zip(table.texts("type"), rows, strict=True)):
        if not name or simplified(name) in (simplified(kind.name) or None for kind in types):
            findings.add(table.place(index, "type"), "each type needs a name of its own")
        types.append(_vehicle_type(name, row, problem))
        if cause := _contradiction(types[-1]):
            findings.add(table.place(index), cause)
    if all(kind.count == 0 for kind in types):
        findings.add(table.column_place("count"), "there is no vehicle at all")
    findings.raise_any()
    doubts = [
        f"problem.{key} has no effect, since the fleet gives each type its {name}"
        for name, key in _KEYS.items()
        if getattr(problem, key) is not None and all(name in row for row in rows)
    ]
    if unread := list(table.others()):
        doubts.append(f"of the fleet's columns, these were not read: {listed(unread)}")
    has_own = problem.kg_co2_per_km is not None or all("kg_co2_per_km" in row for row in rows)
    return Fleet(tuple(types), tuple(row.get("depot", "") for row in rows), table, has_own, doubts)


def _row_values(table: Table, findings: Findings) -> list[dict[str, Any]]:
    """For each row, the values of its filled cells by column."""
    rows: list[dict[str, Any]] = [{} for _ in table.rows]
    for name, column in FLEET_COLUMNS.items():
        parse = parser_of(table, column, Calendar(1, None))
        for index, cell in enumerate(table.cells(name)):
            try:
                if (value := parse(cell)) is not None:
                    rows[index][name] = value
            except ValueError as error:
                findings.add(table.place(index, name), table.explained(error))
        if name.startswith("kg_co2") and table.unit(name).lower().startswith(("g", "t", "lb")):
            findings.add(table.column_place(name), f"it is in {quoted(table.unit(name))}; use kg")
    return rows


def _vehicle_type(name: str, row: dict[str, Any], problem: ProblemSettings) -> VehicleType:
    """A row's own values, and the keys where it has none."""
    keys = {column: getattr(problem, key) for column, key in _KEYS.items()}
    values = {column: value for column, value in keys.items() if value is not None} | row
    empty = values.get("kg_co2_per_km", DEFAULT_KG_CO2_PER_KM)
    full = values.get("kg_co2_per_km_full", empty)
    count, shift = values.get("count", math.inf), values.get("shift_minutes", math.inf)
    return VehicleType(
        name,
        values.get("capacity", math.inf),
        int(count) if math.isfinite(count) else None,
        shift if math.isfinite(shift) else None,
        empty,
        None if full == empty else full,
        values.get("kg_co2_per_route", 0.0),
    )


def _contradiction(kind: VehicleType) -> str:
    empty, full = kind.emission_factor, kind.full_emission_factor
    if kind.capacity == 0 or kind.shift == 0:
        return f"{'shift_minutes' if kind.capacity else 'capacity'} must be above 0"
    if full is not None and full < empty:
        return f"kg_co2_per_km_full is {full:g}, below the {empty:g} of an empty vehicle"
    if full is not None and math.isinf(kind.capacity):
        return "kg_co2_per_km_full needs the vehicle's capacity, which says when it is full"
    return ""
