"""Writing a benchmark's tables into a page of the docs."""

import math
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from solver.analysis.markup import markdown_table
from solver.analysis.sheets import Sheet


def table(headings: str, rows: Iterable[Sequence[str]], numeric: range) -> str:
    names = headings.split("; ")
    flags = [index in numeric for index in range(len(names))]
    return markdown_table(Sheet("", "", names, flags, [list(row) for row in rows]))


def percent(value: float) -> str:
    """With a sign and two decimals; nothing for NaN."""
    return "" if math.isnan(value) else f"{value:+z.2f}"


def fill(page: Path, parts: Mapping[str, str]) -> None:
    """Replace what stands between <!-- name --> and <!-- end -->, for each part's name."""

    def replacement(match: re.Match[str]) -> str:
        name = match[1]
        return f"<!-- {name} -->\n\n{parts[name]}\n<!-- end -->" if name in parts else match[0]

    text = page.read_text(encoding="utf-8")
    marked = re.compile(r"<!-- (\w+) -->\n.*?<!-- end -->", re.DOTALL)
    for name in parts.keys() - set(marked.findall(text)):
        print(f"{page} has no block <!-- {name} -->.", file=sys.stderr)
    page.write_text(marked.sub(replacement, text), encoding="utf-8")
