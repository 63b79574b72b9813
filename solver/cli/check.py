"""`python -m solver check`: a route sheet against the rules, and against a run's front."""

import argparse
import math
from pathlib import Path

from solver.cli.export import add_target_arguments, named_targets, write_exports
from solver.cli.stored import add_run_arguments, latest_run, parse, say
from solver.formats.planner.table import TableOptions
from solver.model.checker import Checked, check
from solver.model.wording import counted
from solver.report.axes import sheet_figures
from solver.report.route_sheet import RouteSheet, read_route_sheet
from solver.report.schedule import Schedule
from solver.report.standing import standing
from solver.report.summary import plan_figures, service_figures
from solver.results import Store


def main(arguments: list[str]) -> int:
    options = parse(_parser(), arguments)
    if options.file.is_dir() and Path(options.output).is_file():  # the other commands' order
        options.file, options.output = Path(options.output), str(options.file)
    targets = named_targets(options)
    result = latest_run(Store(options.output), options.run)
    instance = result.instance
    reading = TableOptions(options.sheet, options.encoding, options.decimal, prefix="--")
    by_rows = options.order == "rows"
    sheet = read_route_sheet(options.file.expanduser(), instance, reading, by_rows, result.rules)
    checked = check(instance, result.rules, [sheet.tour], vehicle_names=sheet.vehicle_names)
    figures = sheet_figures(instance, checked)
    drivable = math.isfinite(figures.distance)
    text = (plan_figures if drivable else service_figures)(instance, figures)
    say(f"{options.file}: {text}, in {counted(len(sheet.vehicle_names), 'route')}")
    for note in sheet.notes:
        say(f"Note: {note}")
    say("")
    _list_broken(checked, sheet)
    if drivable:
        say("")
        say("Against the run's plans" + (", which keep every rule:" if checked.broken else ":"))
        for line in standing(result, figures):
            say(f"  {line}")
    if targets and checked.broken:
        say("Nothing is written for a sheet that breaks a rule.")
    elif targets:
        write_exports(Schedule(result, sheet.tour, sheet.vehicle_names), targets, options.force)
    return 1 if checked.broken else 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m solver check",
        description="List every rule that a route sheet breaks, and say what a run's plans would "
        "save. The exit status is 0 if it keeps every rule, 1 if not, and 2 if it cannot be read.",
    )
    add = parser.add_argument
    add(
        "file",
        type=Path,
        metavar="FILE",
        help="XLSX, CSV or TSV with a row for each stop, and the columns day, vehicle, stop and id",
    )
    add_run_arguments(parser, "the latest run")
    add("--order", choices=["stop", "rows"], default="stop", help="what orders the stops (stop)")
    add("--sheet", help="the sheet of the workbook (the one that fits)")
    add("--encoding", help="the encoding of a text file, such as cp1250 (detected)")
    add("--decimal", choices=["point", "comma"], help="the decimal mark (detected)")
    add_target_arguments(parser, "if it keeps every rule, export it afresh to this file")
    return parser


def _list_broken(checked: Checked, sheet: RouteSheet) -> None:
    if not checked.broken:
        say("It keeps every rule.")
        return
    say(f"{counted(len(checked.broken), 'broken rule')}:")
    offsets = checked.routes.call_offsets
    for fault in checked.broken:
        if fault.call is not None:
            place = f" (row {sheet.rows[fault.call]})"
        elif fault.route is not None:
            place = (
                f" (from row {min(sheet.rows[offsets[fault.route] : offsets[fault.route + 1]])})"
            )
        else:
            place = ""
        say(f"  {fault.message.removesuffix('.')}{place}.")
