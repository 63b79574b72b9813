"""What deserves a second look: guesses, values with no effect, and rules that were not read."""

import difflib
import re
import shlex
import unicodedata
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from solver.formats.planner.cells import text_of
from solver.formats.planner.columns import BARE_DEMANDS, COLUMNS
from solver.formats.planner.days import Calendar
from solver.formats.planner.findings import listed, quoted
from solver.formats.planner.headings import heading_forms, simplified
from solver.formats.planner.lists import split_names
from solver.formats.planner.loads import unit_and_period
from solver.formats.planner.positions import POSITION_COLUMNS
from solver.formats.planner.settings import ProblemSettings
from solver.formats.planner.sites import DEPOT
from solver.formats.planner.table import Table
from solver.formats.planner.values import CellReader
from solver.model.day_sets import WEEK
from solver.model.instance import Instance
from solver.model.wording import amount

SAMPLED_CELLS = 200
MISSPELLING = 0.8  # how alike a heading and a column's name must be, from 0 to 1


class Suspect(NamedTuple):
    """A kind of rule, the columns that state it, and patterns of its headings and its cells."""

    what: str
    columns: tuple[str, ...]
    heading: str
    cell: str


_SUSPECTS = (
    Suspect(
        "a frequency",
        ("visits", "visits_per_week", "max_gap"),
        r"\bfreq|frequen|frecuen|haufigk|period|interval|turnus|rhythm|\bvisit|besuch|bezoek|"
        r"leerung|ledig|passages|weekly|pickups|collections|per week|\bevery\b|\bgap\b",
        r"(bi-?)?(dai|week|fortnight|month)ly|every .+|(once|twice|\d+ ?(x|times)).*(week|month)|"
        r"\d+ ?/ ?(week|wk|month)|diari[oa]|semanal|quincenal|hebdomadaire|settimanale|t[aä]glich|"
        r"w[oö]chentlich|(dage|weke)lijks",
    ),
    Suspect(
        "days of visits",
        ("allowed_days", "fixed_days"),
        r"\b(week)?days?\b|\bdias?\b|\bjours?\b|\bgiorn[oi]\b|wochentag|\bdag(en)?\b",
        "",
    ),
    Suspect(
        "a time",
        ("opens", "closes", "hours", "service_minutes"),
        r"\btimes?\b|window|\btw\b|\bhours?\b|\bopen|\bclos(e|ing)|earliest|latest|deadline|"
        r"\bminut|duration|duracion|duree|durata|dauer|\bhora|heure|\borari|zeit\b|tijd|tiempo|"
        r"\btemp[so]\b",
        r"(\D{0,30} )?\d{1,2}(:\d\d|h\d\d| ?[ap]m\b).*",
    ),
    Suspect(
        "a load",
        ("daily_demand", "load_per_visit", "capacity"),
        r"demand|\bloads?\b|weight|volum|quantit|\bqty\b|amount|capac|kapaz|\bfill|\bwaste$|"
        r"\b(kg|m3|tonnes|tons|lit(re|er|ro)s?)\b|\bpeso\b|poids|gewicht|menge|cantidad|\bcarga\b|"
        r"inhoud|pallets",
        r"[\d.,]+ ?(kg|t|l|lt|m3|lit(re|er|ro)s?|gal|lbs?)",
    ),
    Suspect(
        "a priority",
        ("priority", "optional"),
        r"\bprio|urgen|importan|optional|mandatory|required|dringlich",
        r"high|medium|low|urgent|critical|alta|baja|haute|basse|hoch|niedrig|hoog|laag",
    ),
)

_FREQUENCY = _SUSPECTS[0]


def doubts_about(instance: Instance, cells: CellReader, explained: Collection[str]) -> list[str]:
    """`explained` are the headings of which it is already said why they stay text."""
    table, problem = cells.sites.table, cells.problem
    return [
        *cells.doubts,
        *_reading_doubts(table),
        *column_doubts(table, problem, explained),
        *_plane_doubts(instance, table, problem),
        *_idle_values(cells),
        *_idle_keys(instance, cells),
    ]


def column_doubts(table: Table, problem: ProblemSettings, explained: Collection[str]) -> list[str]:
    """A doubt for each column that may mean something else, or stays text but looks like a rule."""
    absent = {simplified(name): name for name in COLUMNS if name not in table and len(name) > 4}
    absent.pop("position", None)
    doubts = _load_doubts(table, problem)
    for heading, texts in table.others().items():
        if heading in explained or heading in doubts or _is_meant(heading, problem):
            continue
        if near := difflib.get_close_matches(simplified(heading), absent, 1, MISSPELLING):
            name = absent[near[0]]
            doubts[heading] = (
                f"if {quoted(heading)} means {name}, name it with problem.columns.{name}"
            )
        elif suspect := _suspect(heading, texts):
            names = [name for name in suspect.columns if name not in table] or suspect.columns
            keys = " or .".join(names)
            doubts[heading] = (
                f"{quoted(heading)} looks like {suspect.what}, but is only carried along. If it "
                f"is a rule, name it with problem.columns.{keys}; if not, problem.ignore says so"
            )
    return list(doubts.values())


def _suspect(heading: str, texts: list[str]) -> Suspect | None:
    """The kind of rule that most of a column's cells suggest, or else its heading."""
    filled = [text.lower().replace("³", "3")[:200] for text in texts if text][:SAMPLED_CELLS]
    for suspect in _SUSPECTS:
        fits = (re.fullmatch(suspect.cell, t) if suspect.cell else _are_weekdays(t) for t in filled)
        if 2 * sum(map(bool, fits)) > len(filled):
            return suspect
    letters = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:200]))
    words = " ".join(re.findall("[a-z0-9]+", letters.encode("ascii", "ignore").decode().lower()))
    return next((suspect for suspect in _SUSPECTS if re.search(suspect.heading, words)), None)


def _are_weekdays(text: str) -> bool:
    try:
        return text[0].isalpha() and 0 < len(Calendar(WEEK, None).parse(text)) < WEEK
    except ValueError:
        return False


def _reading_doubts(table: Table) -> Iterator[str]:
    if encoding := table.grid.guessed_encoding:
        texts = (text_of(cell) for row in table.grid.rows for cell in row)
        sample = next((f", giving {quoted(text)}" for text in texts if not text.isascii()), "")
        yield f"the text was read as {encoding}{sample}. If wrong, set problem.encoding"
    if table.skipped:
        yield f"row {', '.join(map(str, table.skipped))} was left out, as a total or remark"


def _load_doubts(table: Table, problem: ProblemSettings) -> dict[str, str]:
    """By the heading in question: a bare "demand" beside a frequency is often that of a visit."""
    if "daily_demand" not in table or problem.columns.daily_demand:
        return {}
    heading, period = table.heading("daily_demand"), unit_and_period(table, "daily_demand")[1]
    read_as = f"{quoted(heading)} is read as what gathers each day"
    advice = f"If it is the load of one visit, set {_typed('load_per_visit', heading)}"
    if re.search("visit|stop|call|collection|delivery", period.lower()):
        return {heading: f"{read_as}. {advice}"}
    if heading_forms(heading).isdisjoint(BARE_DEMANDS):
        return {}
    for name in ("visits", "visits_per_week"):
        if name in table:
            return {heading: f"{read_as}, and {quoted(table.heading(name))} as {name}. {advice}"}
    for other, texts in table.others().items():
        if _suspect(other, texts) is _FREQUENCY and not _is_meant(other, problem):
            both = f"{read_as}, and {quoted(other)} is only carried along"
            advice = advice.replace("If it is", "If the first is")
            return {other: f"{both}. {advice} {_typed('visits', other)}"}
    return {}


def _typed(name: str, heading: str) -> str:
    """The key that names a column, quoted for a shell."""
    return shlex.quote(f"problem.columns.{name}={heading}")


def _is_meant(heading: str, problem: ProblemSettings) -> bool:
    """Whether the user has said what the column is for."""
    meant = [problem.ignore or "", *split_names(problem.ignore or ""), *problem.where]
    return not heading_forms(heading).isdisjoint(map(simplified, meant))


def _plane_doubts(instance: Instance, table: Table, problem: ProblemSettings) -> Iterator[str]:
    """Mapping programs call their columns X and Y, whether they hold degrees or metres."""
    points, network = instance.network.coordinates, instance.network
    if problem.crs and network.geographic and not network.crs:
        yield "the positions are in degrees already, so problem.crs changes nothing"
    if points is None or network.geographic or network.distances is not None:
        return
    if problem.distance_unit or any(map(table.unit, POSITION_COLUMNS)):
        return
    span = float(np.nanmax(points - np.nanmin(points, axis=0)))
    if span < 2 < np.nanmax(np.abs(points)) <= 180 and "x" in table:
        keys = f"problem.columns.lon={table.heading('x')} problem.columns.lat={table.heading('y')}"
        yield f"x and y look like degrees. If they are, set {keys}"
    elif span > 1000:
        yield (
            f"the sites span {amount(span, 'km', 0)}. For metres, set problem.distance_unit=m, or "
            "name their system with problem.crs"
        )


def _idle_values(cells: CellReader) -> Iterator[str]:
    sites = cells.sites
    has_depot = all(finding.key != DEPOT for finding in cells.findings.found)
    for site in sorted({*sites.depots, *sites.tips}) if has_depot else ():
        source, index = sites.source(site)
        names = ["daily_demand", "load_per_visit", "allowed_days", "fixed_days"]
        names += ["service_minutes", "vehicle_types"] * (site not in sites.tips)
        filled = (name for name in names if name in source)
        if idle := [
            n for n in filled if text_of(source.rows[index][source.positions[n]]).strip("0.,:-")
        ]:
            whose = f"the {'depot' if site in sites.depots else 'tip'}'s own"
            which = f" ({quoted(sites.ids[site])})" if site else ""
            yield f"{whose} {' and '.join(idle)} has no effect{which}"


def _idle_keys(instance: Instance, cells: CellReader) -> Iterator[str]:
    sites, problem, table = cells.sites, cells.problem, cells.sites.table
    if problem.rounding is not None:
        yield "problem.rounding is for benchmark files, and has no effect"
    if problem.return_loaded and not sites.tips:
        yield "there is no tip, so problem.return_loaded has no effect"
    if problem.depot_at and sites.source(0)[0].headings:
        yield f"problem.depot_at places the depot {quoted(sites.ids[0])}, whatever its row says"
    known = {form for heading in table.headings for form in heading_forms(heading)}
    ignored = split_names(problem.ignore or "", table.headings)
    if table.grid.kind != "sheet" and (
        unknown := [n for n in ignored if simplified(n) not in known]
    ):
        yield f"problem.ignore names {listed(unknown)}, but there is no such column"
    by_day = [problem.closed_days, problem.defaults.allowed_days, problem.defaults.hours]
    by_day += [
        text for name in ("allowed_days", "fixed_days", "hours") for text in table.texts(name)
    ]
    if instance.days % WEEK and any(letter.isalpha() for text in by_day for letter in text or ""):
        yield "the plan is not whole weeks, so its weekdays shift each time it repeats"
