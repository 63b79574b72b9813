"""One reader a format, each returning an Instance."""

import os
from dataclasses import replace
from pathlib import Path

from solver.errors import InputError
from solver.formats import catalogue
from solver.formats.benchmark import over_days, rounded
from solver.formats.cordeau import parse_cordeau
from solver.formats.lines import read_text
from solver.formats.planner import SUFFIXES, ProblemSettings, is_planner_file, read_planner
from solver.formats.planner.settings import refuse_problem_keys
from solver.formats.pvrpif import find_pvrpif, parse_pvrpif
from solver.formats.text import first_bytes, start_of
from solver.formats.vrplib import is_vrplib, parse_vrplib
from solver.model.instance import Instance

_BENCHMARK_KEYS = ("days", "rounding", "spacing", "same_weekdays")


def load_instance(
    name_or_path: str | os.PathLike[str],
    problem: ProblemSettings | dict[str, object] | None = None,
    download_url: str | None = None,
) -> Instance:
    """Read a file, or the instance that the catalogue knows by this name."""
    if not isinstance(problem, ProblemSettings):
        problem = ProblemSettings.from_mapping(problem or {})
    text = os.fspath(name_or_path)
    if named := _is_name(text):
        path = catalogue.locate(text, (".txt", ".vrp", *SUFFIXES), download_url)
    else:
        path = Path(os.path.expanduser(text))
    drop_filler = named and text in catalogue.WITH_FILLER
    return read_benchmark(path, problem, text, drop_filler) or read_planner(path, problem)


def read_benchmark(
    path: Path, problem: ProblemSettings, label: str, drop_filler: bool = False
) -> Instance | None:
    """The instance of a file in a public format; None if it is a planner's file."""
    if problem.header is not None:
        return None
    if document := find_pvrpif(path):
        instance, format_name = parse_pvrpif(document, path), "the PVRP-IF format"
    elif is_planner_file(path) and not _is_vrplib(path, start_of(first_bytes(path))):
        return None
    elif _is_vrplib(path, text := read_text(path)):
        instance = parse_vrplib(text, path, own_rounding=problem.rounding is None)
        format_name = "VRPLIB's format"
    else:
        instance, format_name = parse_cordeau(text, path, drop_filler), "Cordeau's format"
    refuse_problem_keys(problem, label, format_name, _BENCHMARK_KEYS)
    return _with_keys(instance, problem, label)


def _with_keys(instance: Instance, problem: ProblemSettings, label: str) -> Instance:
    if problem.days not in (None, instance.days):
        if instance.days > 1:
            raise InputError(
                f"{label} has {instance.days} days of its own, which fixes the whole horizon, so "
                "problem.days cannot apply. It spreads the demand of a one-day file."
            )
        instance = over_days(instance, problem.days)
    if problem.rounding is not None:
        instance = replace(instance, network=rounded(instance.network, problem.rounding))
    return replace(
        instance, even_spacing=problem.spacing == "even", same_weekdays=bool(problem.same_weekdays)
    )


def _is_vrplib(path: Path, text: str) -> bool:
    ending = path.suffix.lower()
    return ending == ".vrp" or (ending not in SUFFIXES and is_vrplib(text))


def _is_name(text: str) -> bool:
    if text in catalogue.EXAMPLES or text in catalogue.benchmarks():
        return True
    return Path(text).stem == text and not os.path.isfile(text)
