"""Rows of cells from any source, before anything is known of their meaning."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from solver.errors import InputError
from solver.formats.planner.cells import (
    MAX_CELLS,
    MAX_TABLE_MEGABYTES,
    Row,
    TableOptions,
    cell_of,
    column_letters,
    trimmed,
)
from solver.formats.planner.delimited import decode, find_delimiter, split_rows
from solver.formats.planner.features import read_features
from solver.formats.planner.findings import quoted
from solver.formats.planner.workbook import Workbook
from solver.formats.text import WORKBOOK_STARTS, is_json, read_bytes, start_of

if TYPE_CHECKING:
    from pandas import DataFrame

MAX_ROWS = 1_100_000  # a spreadsheet's worth, should all its empty rows have been saved
_MARKUP = re.compile(r"\s*<(\?xml|!doctype|html|head|meta|table)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Grid:
    kind: Literal["text", "sheet", "frame", "features"]
    file: str
    rows: list[Row]
    sheet: str = ""
    delimiter: str = ""
    guessed_encoding: str = ""
    ends_abruptly: bool = False
    crs: str = ""  # the system of its x and y, where the file names one
    notes: tuple[str, ...] = ()  # what the user should check

    @property
    def label(self) -> str:
        return f"{self.file}, sheet {quoted(self.sheet)}" if self.sheet else self.file

    @property
    def first_number(self) -> int:
        """The number of the first row. Under their headings, a frame's rows count from 0, and
        features from 1."""
        return {"frame": -1, "features": 0}.get(self.kind, 1)

    def row_place(self, number: int) -> str:
        return f"{'feature' if self.kind == 'features' else 'row'} {number}"

    def column_place(self, position: int, heading: str) -> str:
        heading = " ".join(heading.split())
        if self.kind == "features":
            return heading if heading in ("lon", "lat", "x", "y") else f"property {heading}"
        if self.kind == "frame":
            return f"column {heading}"
        return f"column {column_letters(position)} ({heading})"

    @property
    def writes_points(self) -> bool:
        """Whether such a source has decimal points unless it shows otherwise."""
        return self.kind in ("frame", "features") or self.delimiter in (",", " ")


def is_workbook(data: bytes, label: str) -> bool:
    """By its content, since exports are often misnamed."""
    if _MARKUP.match(start_of(data)):
        raise InputError(
            f"{label}: this is a web page or XML, whatever its name says. Open it in a spreadsheet "
            "program, and save it as XLSX or CSV."
        )
    return data.startswith(WORKBOOK_STARTS)


def read_grids(
    source: Path | DataFrame, options: TableOptions, fit: Callable[[Grid], float]
) -> list[Grid]:
    """A grid for each sheet that holds anything. `fit` rates a way of splitting a text file."""
    if not isinstance(source, Path):
        label, grids = "the data frame", [_frame_grid(source)]
    elif is_workbook(data := read_bytes(source, MAX_TABLE_MEGABYTES), label := str(source)):
        book = Workbook(data, label, options)
        grids = [Grid("sheet", label, book.rows(name), name) for name in book.sheets()]
    elif _holds_json(source, start_of(data)):
        grids = [_features_grid(data, label, options)]
    else:
        grids = [_text_grid(data, label, options, fit)]
    grids = [grid for grid in grids if any(cell != "" for row in grid.rows for cell in row)]
    if not grids:
        raise InputError(f"{label}: there is nothing in it.")
    if options.sheet is not None and grids[0].kind != "sheet":
        raise InputError(f"{label}: {options.prefix}sheet is set, but this is not a workbook.")
    return grids


def _text_grid(
    data: bytes, label: str, options: TableOptions, fit: Callable[[Grid], float]
) -> Grid:
    text, guess = decode(data, label, options)
    delimiter = find_delimiter(
        text, lambda head: fit(Grid("text", label, [_cells(row) for row in head]))
    )
    rows: list[Row] = []
    cells = filled = 0
    for row in split_rows(text, delimiter, label):
        rows.append(_cells(row) if any(row) else [])
        cells += len(rows[-1])
        filled += bool(rows[-1])
        if filled > options.limit.rows:
            raise InputError(f"{label}: it is longer than the limit of {options.limit.words}.")
        if cells > MAX_CELLS or len(rows) > MAX_ROWS:
            limits = f"{MAX_CELLS:,} cells and {MAX_ROWS:,} rows"
            raise InputError(f"{label}: the table is larger than the limits of {limits}.")
    return Grid("text", label, rows, "", delimiter, guess, not text.endswith(("\n", "\r")))


def _holds_json(path: Path, start: str) -> bool:
    """The ending counts where something stands before the JSON, so that the message says so."""
    return is_json(start) or (path.suffix.lower() in (".geojson", ".json") and "{" in start)


def _features_grid(data: bytes, label: str, options: TableOptions) -> Grid:
    text, guess = decode(data, label, options)
    rows, crs, notes = read_features(text, label, options.limit)
    return Grid("features", label, rows, guessed_encoding=guess, crs=crs, notes=notes)


def _cells(row: list[str]) -> Row:
    return [trimmed(cell) for cell in row]


def _frame_grid(frame: DataFrame) -> Grid:
    if frame.size > MAX_CELLS:
        raise InputError(f"the data frame: it has more than the limit of {MAX_CELLS:,} cells.")
    # Labels such as "depot" in the index are ids, even if the index has no name.
    if frame.index.name is None and frame.index.dtype.kind == "O" and "id" not in frame.columns:
        has_depot = any(str(label).strip().lower() == "depot" for label in frame.index)
        frame = frame.rename_axis("id") if has_depot else frame
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    values = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    rows = [[cell_of(value) for value in row] for row in [list(frame.columns), *values]]
    return Grid("frame", "the data frame", rows)
