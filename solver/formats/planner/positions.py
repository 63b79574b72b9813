"""Where the sites are, and which of them cannot really be there."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from solver.errors import InputError
from solver.formats.planner.cells import Cell
from solver.formats.planner.customers import (
    COORDINATE_PAIRS,
    NAMING_ADVICE,
    CustomerList,
    is_usual,
)
from solver.formats.planner.findings import Findings, quoted
from solver.formats.planner.numbers import parse_degrees
from solver.formats.planner.points import SAMPLED_ROWS, Point, is_east_first, parse_point
from solver.formats.planner.projection import Projection
from solver.formats.planner.settings import ProblemSettings
from solver.formats.planner.table import Table
from solver.formats.planner.units import KILOMETRES, chosen_unit
from solver.model.arrays import Flags, Floats
from solver.model.network import Network
from solver.model.wording import amount

OUTLIER_LEAST_KM = 50.0
OUTLIER_RADII = 10.0
POSITION_COLUMNS = ("lat", "lon", "x", "y", "position")

_DEGREES = {"lat": (90.0, "NS"), "lon": (180.0, "EW")}
_LARGEST_COORDINATE = 1e12


def coordinate_columns(table: Table, problem: ProblemSettings) -> tuple[str, ...]:
    """The columns that place the sites, east first. Degrees win, unless the user points at x."""
    choices: list[tuple[str, ...]] = [*COORDINATE_PAIRS, ("position",)]
    is_rare = "lat" in table and not (problem.columns.lat or is_usual("lat", table.heading("lat")))
    if problem.columns.x or problem.columns.y or problem.crs or is_rare:
        choices.insert(0, ("x", "y"))
    if problem.columns.position:
        choices.insert(0, ("position",))
    return next((names for names in choices if all(name in table for name in names)), ())


def release_spare_coordinates(table: Table, problem: ProblemSettings) -> None:
    """Let a second pair of coordinates travel like any other column."""
    if used := coordinate_columns(table, problem):
        for name in set(POSITION_COLUMNS) - set(used):
            table.positions.pop(name, None)


def planar_unit(table: Table, problem: ProblemSettings) -> str:
    stated = table.unit("x") or table.unit("y") or table.unit("position")
    return chosen_unit("distance_unit", problem.distance_unit, stated, KILOMETRES)


def read_positions(sites: CustomerList, problem: ProblemSettings, findings: Findings) -> Network:
    """Straight lines between the sites. A coordinate that was reported is NaN."""
    table = sites.table
    if not coordinate_columns(table, problem):
        _report_no_columns(table, problem, findings)
        return Network()
    projection = Projection(problem.crs) if problem.crs else None
    is_planar = not _is_in_degrees(table, problem, projection)
    listed = np.full((len(sites.ids), 2), np.nan)
    in_degrees = np.zeros(len(sites.ids), bool)
    for source in sites.tables:
        degrees = _is_in_degrees(source, problem, projection)
        for site, point in _points(sites, source, problem, degrees, findings).items():
            listed[site], in_degrees[site] = point, degrees
    if problem.depot_at:
        listed[0], in_degrees[0] = _depot_at(problem.depot_at, is_planar, projection)
    if projection and is_planar:
        network = _projected(sites, listed, in_degrees, projection, findings)
    elif (in_degrees == is_planar)[~np.isnan(listed[:, 0])].any():
        raise InputError(
            f"{table.label}: the depot and the customers must both be in degrees, or both have x "
            "and y. For customers with x and y, problem.crs converts between the two."
        )
    elif is_planar:
        scale = KILOMETRES[planar_unit(table, problem)]
        network = Network(listed * scale, listed_coordinates=listed if scale != 1 else None)
    else:
        network = Network(listed, geographic=True)
    _report_outliers(sites, network, problem, findings)
    return network


def distances_apart(first: Floats, second: Floats, geographic: bool) -> Floats:
    """From each of the first points to the second of the same row, or to the only one."""
    network = Network(np.vstack([first, second]), geographic)
    return network.distance(np.arange(len(first)), len(first) + np.arange(len(second)))


def middle_of(coordinates: Floats) -> Floats:
    """The median point, as one row."""
    return np.asarray(np.quantile(coordinates, [0.5], axis=0, method="nearest"))


def _report_no_columns(table: Table, problem: ProblemSettings, findings: Findings) -> None:
    others = {one: other for pair in COORDINATE_PAIRS for one, other in (pair, pair[::-1])}
    if halves := [name for name in POSITION_COLUMNS if name in table]:
        other = others[halves[0]]
        cause = f"there is no column '{other}' beside it; name it with problem.columns.{other}"
        findings.add(table.column_place(halves[0]), cause, column=halves[0])
    elif (
        problem.roads or problem.depot_at or problem.crs or not (problem.distances or problem.times)
    ):
        findings.add(
            "",
            "there are no columns lat and lon, or x and y, and no matrix in problem.distances "
            "stands for them. " + NAMING_ADVICE.format(name="lat", example="North"),
            key="columns.lat",
        )


def _is_in_degrees(table: Table, problem: ProblemSettings, projection: Projection | None) -> bool:
    """By the headings; by the numbers where one column holds both, or a projection is named."""
    names = coordinate_columns(table, problem)
    if projection and projection.is_in_degrees:
        return True
    if names != ("position",) and not (projection and names):
        return names == ("lon", "lat")
    if names == ("position",) and table.unit("position") in KILOMETRES:
        return False
    parse, fits = _point_parser(table, names, False), []
    for index in range(min(len(table), SAMPLED_ROWS)):
        try:
            fits.append(Point(*(coordinate(index) for coordinate in parse)).is_in_degrees)
        except ValueError:
            continue
    return 2 * sum(fits) > len(fits)


def _points(
    sites: CustomerList, table: Table, problem: ProblemSettings, degrees: bool, findings: Findings
) -> dict[int, Point]:
    """The points of the sites that this table lists."""
    names, points = coordinate_columns(table, problem), {}
    own = [site for site in range(len(sites.ids)) if sites.source(site)[0] is table]
    own = [site for site in own if site or not problem.depot_at]
    if own and not names:
        raise table.header.lacks(["lat", "lon"], "A depot needs its position.")
    parsers = _point_parser(table, names, degrees) if own else []
    for site in own:
        values, causes = [], {}
        for name, parse in zip((names[0], names[-1]), parsers, strict=True):
            try:
                values.append(parse(sites.source(site)[1]))
            except ValueError as error:
                causes[name] = table.explained(error)
        for name in sorted(causes, key=table.positions.__getitem__):
            findings.add(sites.place(site, name), causes[name], sites.customer_row(site), name)
        if not causes:
            points[site] = Point(*values)
    return points


def _point_parser(
    table: Table, names: tuple[str, ...], degrees: bool
) -> list[Callable[[int], float]]:
    """What gives the east, and what gives the north, of the row with an index."""
    east_first = names == ("position",) and is_east_first(table.heading("position"))

    def parser(axis: int, name: str) -> Callable[[int], float]:
        bound, hemispheres = _DEGREES[COORDINATE_PAIRS[0][axis]]
        bound, cells = bound if degrees else _LARGEST_COORDINATE, table.cells(name)
        number: Callable[[Cell], float] = partial(parse_degrees, hemispheres=hemispheres)
        if name == "position":
            number = lambda cell: parse_point(cell, east_first)[axis]  # noqa: E731
        elif name not in _DEGREES and not degrees:
            number = table.number_parser(name)

        def parse(index: int) -> float:
            if math.isnan(value := number(cells[index])):
                raise ValueError("the coordinate is empty")
            if abs(value) > bound:
                raise ValueError(f"{quoted(cells[index])} is not between -{bound:g} and {bound:g}")
            return value

        return parse

    return [parser(0, names[0]), parser(1, names[-1])]


def _depot_at(text: str, is_planar: bool, projection: Projection | None) -> tuple[Point, bool]:
    """The point, and whether it is in degrees."""
    try:
        point = parse_point(text, east_first=is_planar and not projection)
    except ValueError as error:
        raise InputError(f"problem.depot_at: {error}.") from None
    in_degrees = not is_planar or (projection is not None and point.is_in_degrees)
    if in_degrees and not (point.is_in_degrees and abs(point.north) <= _DEGREES["lat"][0]):
        raise InputError(f"problem.depot_at: {quoted(text)} is not a latitude and a longitude.")
    return point, in_degrees


def _projected(
    sites: CustomerList,
    listed: Floats,
    in_degrees: Flags,
    projection: Projection,
    findings: Findings,
) -> Network:
    degrees = np.where(in_degrees[:, None], listed, projection.to_degrees(listed))
    listed = np.where(in_degrees[:, None], projection.from_degrees(degrees).round(2), listed)
    for site in np.flatnonzero(~np.isfinite(degrees).all(1) & ~np.isnan(listed).any(1)).tolist():
        cause = f"{quoted(sites.ids[site])} lies outside {projection.name}"
        findings.add(sites.place(site), cause, sites.customer_row(site))
    degrees[~np.isfinite(degrees)] = np.nan
    return Network(degrees, geographic=True, listed_coordinates=listed, crs=projection.name)


def _report_outliers(
    sites: CustomerList, network: Network, problem: ProblemSettings, findings: Findings
) -> None:
    """Points beyond an empty ring round the middle: several wrong ones cannot shield each other."""
    coordinates, geographic = network.coordinates, network.geographic
    assert coordinates is not None
    known = np.flatnonzero(~np.isnan(coordinates).any(1))
    if len(known) < 3:
        return
    middle = middle_of(coordinates[known])
    radii = distances_apart(coordinates[known], middle, geographic)
    ranked = np.sort(radii)[(len(known) - 1) // 2 :]
    limit = problem.outlier_km or max(OUTLIER_LEAST_KM, OUTLIER_RADII * float(ranked[0]))
    if not len(rings := np.flatnonzero(np.diff(ranked) > limit)):
        return
    edge = ranked[rings[0]]
    for site, radius in zip(known[radii > edge].tolist(), radii[radii > edge], strict=True):
        swapped = distances_apart(coordinates[[site], ::-1], middle, geographic)[0] <= edge + limit
        advice = f"if that is right, set problem.outlier_km={math.ceil(radius)}"
        table = sites.source(site)[0]
        names = coordinate_columns(table, problem) or ("",)
        place = " and ".join([sites.place(site, names[-1]), *map(table.column_place, names[:-1])])
        findings.add(
            "problem.depot_at" if problem.depot_at and not site else place,
            f"{quoted(sites.ids[site])} lies {amount(radius, 'km', 1)} from the others' middle; "
            + ("its two coordinates seem to be swapped" if swapped else advice),
            sites.customer_row(site),
            names[0],
        )
        coordinates[site] = np.nan
