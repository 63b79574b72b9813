"""GeoJSON as a table: a row for each feature, of its properties and its position."""

import json
import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from solver.errors import InputError
from solver.formats.planner.cells import MAX_CELLS, Cell, Row, RowLimit, cell_of, text_of
from solver.formats.planner.columns import COLUMNS
from solver.formats.planner.headings import heading_forms, simplified
from solver.formats.text import parse_json

_DEGREE_SYSTEMS = re.compile(r"|.*CRS:?8[34]|EPSG:4\d\d\d")  # EPSG's geographic ones, by number
_EMPTY: tuple[Cell, Cell] = ("", "")


class FeatureTable(NamedTuple):
    rows: list[Row]  # the headings first
    crs: str  # of the columns x and y, if the file names one
    notes: tuple[str, ...]


def read_features(text: str, label: str, limit: RowLimit) -> FeatureTable:
    document = _document(text, label)
    features = _features(document, label)
    if len(features) > limit.rows:
        raise InputError(f"{label}: it is longer than the limit of {limit.words}.")
    try:
        records = [dict(_flattened(feature.get("properties"))) for feature in features]
        positions, shapes = _positions(features)
    except RecursionError:
        raise InputError(f"{label}: its JSON is nested too deeply.") from None
    headings = list(dict.fromkeys(heading for record in records for heading in record))
    if len(headings) * len(records) > MAX_CELLS:
        raise InputError(f"{label}: its properties come to more than {MAX_CELLS:,} cells.")
    columns = {heading: [record.get(heading, "") for record in records] for heading in headings}
    columns = _with_ids(columns, [_cell(feature.get("id")) for feature in features])
    crs, notes = _crs(document, label), [_shapes_note(shapes)] if shapes else []
    in_degrees = bool(_DEGREE_SYSTEMS.fullmatch(crs)) and not _beyond_degrees(positions)
    if any(position != _EMPTY for position in positions):
        columns = _with_positions(columns, positions, ("lon", "lat") if in_degrees else ("x", "y"))
    if not in_degrees and (not crs or crs == "EPSG:4326" or "CRS" in crs):
        crs = ""
        notes.append(
            "Check: the GeoJSON's coordinates are too large for degrees, and are read as x and y. "
            "problem.crs names their system."
        )
    rows: list[Row] = [list(columns), *map(list, zip(*columns.values(), strict=True))]
    return FeatureTable(rows, "" if in_degrees else crs, tuple(notes))


def _document(text: str, label: str) -> Any:
    """The file's JSON. Some tools write a whole feature on each line, which gives a list."""
    lines = [line for line in text.replace("\x1e", "").split("\n") if line.strip()]
    if len(lines) > 1 and all(line[0] + line.rstrip()[-1] == "{}" for line in lines):
        return [parse_json(line, f"{label}, feature {at}") for at, line in enumerate(lines, 1)]
    return parse_json(text, label)


def _features(document: Any, label: str) -> list[dict[str, Any]]:
    found = document
    if isinstance(document, dict):
        found = document.get("features", [document])
        if document.get("type") == "MultiPoint" and isinstance(document.get("coordinates"), list):
            found = [{"geometry": {"coordinates": point}} for point in document["coordinates"]]
        elif isinstance(document.get("geometries"), list):
            found = [{"geometry": geometry} for geometry in document["geometries"]]
    if isinstance(found, list):
        fits = [_is_feature(feature) for feature in found]
        if all(fits):
            return found
        if any(fits):
            raise InputError(f"{label}: entry {fits.index(False) + 1} is not a GeoJSON feature.")
    raise InputError(
        f"{label}: this is JSON, but not GeoJSON, whose features each have properties and a "
        "geometry. Export the list as GeoJSON or CSV."
    )


def _is_feature(value: Any) -> bool:
    if not isinstance(value, dict) or "attributes" in value:  # as Esri's own JSON has
        return False
    return "geometry" in value or "properties" in value


def _cell(value: Any) -> Cell:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    cell = cell_of(value)
    # JSON can spell half a character, which no file that we write could hold.
    return cell.encode(errors="replace").decode() if isinstance(cell, str) else cell


def _flattened(properties: Any, prefix: str = "") -> Iterator[tuple[str, Cell]]:
    for name, value in properties.items() if isinstance(properties, dict) else ():
        heading = prefix + text_of(_cell(name))
        if isinstance(value, dict):
            yield from _flattened(value, f"{heading}.")
        else:
            yield heading, _cell(value)


def _positions(features: list[dict[str, Any]]) -> tuple[list[tuple[Cell, Cell]], list[int]]:
    """Each feature's position, and the numbers of those that are more than one point."""
    positions, shapes = [_EMPTY] * len(features), []
    for index, feature in enumerate(features):
        try:
            points = set(_points(feature.get("geometry")))
        except ValueError as error:  # as cells, so that the list's reader can name or skip the row
            positions[index] = str(error), str(error)
            continue
        if points:
            east, north = zip(*points, strict=True)
            positions[index] = (min(east) + max(east)) / 2, (min(north) + max(north)) / 2
        if len(points) > 1:
            shapes.append(index + 1)
    return positions, shapes


def _points(part: Any) -> Iterator[tuple[float, float]]:
    """All points of a geometry, or of its coordinates, without their heights."""
    if isinstance(part, dict) and part.keys() & {"geometries", "coordinates"}:
        yield from _points(part.get("geometries") or part.get("coordinates"))
    elif isinstance(part, list) and all(isinstance(inner, list | dict | None) for inner in part):
        for inner in part:
            yield from _points(inner)
    elif part not in (None, {}):
        try:
            east, north = (float(str(value)) for value in part[:2])
        except (LookupError, TypeError, ValueError):
            east = north = math.nan
        if not isinstance(part, list) or not math.isfinite(east + north):
            raise ValueError(json.dumps(part if isinstance(part, list | dict) else [part]))
        yield east, north


def _shapes_note(numbers: list[int]) -> str:
    others = f", as are {len(numbers) - 1:,} more" if len(numbers) > 1 else ""
    return (
        f"Check: feature {numbers[0]} is a line, an area or several points{others}. Such a feature "
        "is taken as one site, at the middle of its extent."
    )


def _crs(document: Any, label: str) -> str:
    """The system that the `crs` member of older GeoJSON names, as EPSG:28992 if it can be."""
    member = document.get("crs") if isinstance(document, dict) else None
    if not member:
        return ""
    values = dict(_flattened(member)) if isinstance(member, dict) else {"name": _cell(member)}
    if code := values.get("properties.code"):
        return f"EPSG:{text_of(code)}"
    if not (name := text_of(values.get("properties.name") or values.get("name", ""))):
        raise InputError(f"{label}: its crs has no name. Export it as EPSG:4326, which needs none.")
    number = re.search(r"EPSG\b.*?(\d+)$", name[:200], re.IGNORECASE)
    return f"EPSG:{number[1]}" if number else name


def _beyond_degrees(positions: list[tuple[Cell, Cell]]) -> bool:
    """Whether most are. A few are mistakes, which the list's reader names."""
    sizes = [max(abs(float(x)), abs(float(y))) for x, y in positions if isinstance(x, float)]
    return 2 * sum(size > 360 for size in sizes) > len(sizes)


def _with_ids(columns: dict[str, Row], ids: Row) -> dict[str, Row]:
    """The features' own ids, unless a property is one. If they only count up, even a name is."""
    texts = [text_of(cell) for cell in ids]
    rivals = ["id", *COLUMNS["id"].synonyms()]
    if any(texts == [str(first + at) for at in range(len(ids))] for first in (0, 1)):
        rivals += COLUMNS["id"].last_resorts()
    forms = {form for heading in columns for form in heading_forms(heading)}
    has_rival = not forms.isdisjoint(map(simplified, rivals))
    return columns if has_rival or not any(texts) else {"id": ids} | columns


def _with_positions(
    columns: dict[str, Row], positions: list[tuple[Cell, Cell]], names: tuple[str, str]
) -> dict[str, Row]:
    """The geometry decides. A property of the same name is kept aside, and fills in for none."""
    for name, cells in zip(names, zip(*positions, strict=True), strict=True):
        rivals = [heading for heading in columns if name in heading_forms(heading)]
        spare = columns[rivals[0]] if rivals else cells
        columns = {f"listed {key}" if key in rivals else key: row for key, row in columns.items()}
        columns[name] = [
            other if cell == "" else cell for cell, other in zip(cells, spare, strict=True)
        ]
    return columns
