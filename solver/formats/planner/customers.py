"""The customer list as a table, and which of its columns mean something."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from solver.errors import InputError
from solver.formats.planner.cells import RowLimit, TableOptions, text_of
from solver.formats.planner.columns import COLUMNS, headings_of
from solver.formats.planner.header import Header, choose_header, find_headers
from solver.formats.planner.headings import HeadingMatcher, heading_forms, simplified
from solver.formats.planner.lists import file_and_sheet, split_names
from solver.formats.planner.numbers import parse_number
from solver.formats.planner.points import find_position
from solver.formats.planner.settings import ProblemSettings
from solver.formats.planner.table import Table, sound_table, table_under
from solver.model.instance import MAX_CUSTOMERS

if TYPE_CHECKING:
    from pandas import DataFrame

COORDINATE_PAIRS = (("lon", "lat"), ("x", "y"))
NAMING_ADVICE = (
    "Name a column with a key such as problem.columns.{name}={example}, or, if there is no header, "
    "all of them with problem.header=id,lon,lat,daily_demand. `python -m solver inspect FILE` "
    "shows what each is taken for"
)
_LIMIT = RowLimit(MAX_CUSTOMERS + 1_000, f"{MAX_CUSTOMERS:,} customers")
_LIMIT_BEFORE_FILTER = RowLimit(200_000, "200,000 rows")
_TOTALS = ("total", "totals", "sum", "grandtotal", "totale", "totaal", "summe", "gesamt", "suma")
# What marks the sheet of the sites, the surest sign first.
_SIGNS = (
    *(("id", "daily_demand"), ("id", "load_per_visit")),
    *(*COORDINATE_PAIRS, ("position",), ("id",)),
)


@dataclass(frozen=True)
class CustomerList:
    """The rows that are sites. Site 0 is a depot; the customers follow, and then the others."""

    tables: tuple[Table, ...]  # the list, and then any table of depots that stand outside it
    listed_ids: tuple[str, ...]  # of all rows of those tables, also of those that are no site
    order: list[int]  # for each site, its index among those rows
    customers: int
    depots: tuple[int, ...]
    tips: tuple[int, ...]
    ids: tuple[str, ...]  # by site

    @property
    def table(self) -> Table:
        return self.tables[0]

    def source(self, site: int) -> tuple[Table, int]:
        """The table that lists a site, and its index there."""
        index = self.order[site]
        if index < len(self.table):
            return self.table, index
        return self.tables[1], index - len(self.table)

    def place(self, site: int, column: str = "") -> str:
        table, index = self.source(site)
        if table is self.table:
            return table.place(index, column)
        return f"{table.label}, {table.place(index, column)}" if table.headings else table.label

    def customer_row(self, site: int) -> int | None:
        """The index of a customer's row; None for a depot or a tip, which cannot be left out."""
        return self.order[site] if 1 <= site <= self.customers else None


def read_customers(
    source: Path | DataFrame, problem: ProblemSettings
) -> tuple[Table, list[Header]]:
    """The table of the sites, and the workbook's other sheets."""
    limit = _LIMIT_BEFORE_FILTER if problem.where else _LIMIT
    options = TableOptions(problem.sheet, problem.encoding, problem.decimal, limit=limit)
    supplied = [word.strip() for word in re.split("[,;]", (problem.header or "").strip("[]"))]
    named = named_columns(problem)
    matcher = _matcher(problem, named)
    headers = find_headers(source, matcher, options, supplied if problem.header else None)
    headers = [_settled(header, matcher) for header in headers]
    chosen = choose_header(headers, [(*sign, *named) for sign in _SIGNS], options)
    if missing := [name for name in named if name not in chosen.found]:
        advice = NAMING_ADVICE.format(name=missing[0], example="HEADING")
        raise chosen.lacks([named[name] for name in missing], f"{advice}.")
    table = _prepared(table_under(chosen, options))
    while table.rows and _is_footer(table, problem):
        table.rows.pop()
        table.skipped.insert(0, table.row_numbers.pop())
    return table, [header for header in headers if header is not chosen]


def read_depots(name: str, problem: ProblemSettings) -> Table:
    """A file of depots. It may have the list's own headings, or usual ones."""
    path, sheet = file_and_sheet(name)
    options = TableOptions(sheet, problem.encoding, problem.decimal, limit=_LIMIT)
    matcher = _matcher(problem, {}, named_columns(problem))
    headers = [_settled(header, matcher) for header in find_headers(path, matcher, options)]
    table = _prepared(sound_table(choose_header(headers, _SIGNS[2:], options), options))
    if not table.rows:
        raise InputError(f"{table.label}: there is no depot under its headings.")
    return table


def named_columns(problem: ProblemSettings) -> dict[str, str]:
    """The headings that the user gave, by column."""
    headings = {name: getattr(problem.columns, name) for name in COLUMNS}
    return {name: heading for name, heading in headings.items() if heading is not None}


def is_usual(name: str, heading: str, vague: bool = True) -> bool:
    """Whether the heading is the column's name, or an English one that can mean little else."""
    column = COLUMNS[name]
    words = [name, *column.synonyms(), *headings_of(column.vague if vague else "")]
    return not heading_forms(heading).isdisjoint(map(simplified, words))


def _matcher(
    problem: ProblemSettings, named: Mapping[str, str], also: Mapping[str, str] | None = None
) -> HeadingMatcher:
    columns = {name: column for name, column in COLUMNS.items() if name != "position"}
    synonyms = {name: column.synonyms() for name, column in columns.items()}
    for name, heading in (also or {}).items():
        synonyms.setdefault(name, []).append(heading)
    last_resorts = {name: column.last_resorts() for name, column in columns.items()}
    ignored = [problem.ignore, *split_names(problem.ignore)] if problem.ignore else []
    return HeadingMatcher(synonyms, last_resorts, named, ignored)


def _settled(header: Header, matcher: HeadingMatcher) -> Header:
    """Without ties between columns that may be text, and with the column of positions."""
    found = {
        name: at
        for name, at in header.found.items()
        if len(at) == 1
        or name in matcher.named
        or (not COLUMNS[name].may_be_text and is_usual(name, header.headings[at[0]]))
    }
    has_pair = any(east in found and north in found for east, north in COORDINATE_PAIRS)
    if not has_pair and "position" not in found:
        taken = {at[0] for name, at in found.items() if name != "id" or name in matcher.named}
        free = [
            at
            for at, heading in enumerate(header.headings)
            if at not in taken and not heading_forms(heading) & matcher.ignored
        ]
        if (position := find_position(header, free)) is not None:
            # A heading such as "Location" may have been taken for the ids.
            row = ["" if at == position else text for at, text in enumerate(header.headings)]
            ids = matcher.match(row).get("id")
            found = {name: at for name, at in found.items() if name != "id"}
            found |= {"position": [position]} | ({"id": ids} if ids else {})
    return replace(header, found=found)


def _prepared(table: Table) -> Table:
    """Empty columns of rules are dropped, and only sure numbers show the decimal mark."""
    for name, column in COLUMNS.items():
        if column.may_be_text or not (column.is_number or column.kind == "coordinate"):
            table.not_numeric.add(name)
        if column.may_be_text and name != "load_per_visit" and not any(table.texts(name)):
            table.positions.pop(name, None)
    return table


def _is_footer(table: Table, problem: ProblemSettings) -> bool:
    """Whether the last row is a total, or a remark that a blank row sets apart."""
    row = table.rows[-1]
    filled = [text_of(cell) for cell in row if cell != ""]
    if len(table) - 1 in table.misshapen:
        return False
    if simplified(filled[0]) in _TOTALS:
        # A customer may have such a name, but then it has a position too.
        if "position" in table:
            return row[table.positions["position"]] == ""
        try:
            north = row[table.positions["lat" if "lat" in table else "y"]]
            return not abs(parse_number(north, ".,")) <= (90 if "lat" in table else math.inf)
        except (KeyError, ValueError):
            return "lat" not in table
    apart = len(table) > 1 and table.row_numbers[-1] > table.row_numbers[-2] + 1
    is_remark = len(filled) == 1 and " " in filled[0] and filled[0] != problem.depot
    return apart and is_remark and any(name in table for name in ("lat", "y", "position"))
