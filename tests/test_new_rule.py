"""The route rule that docs/extending.md adds, applied to a copy of the source and run."""

import re
import shutil
import subprocess
import sys

import pandas as pd
from conftest import ROOT

# Apart, each is a trip of 20 km. Together they are one of 34.1 km.
SITES = "id,x,y,daily_demand\ndepot,0,0,\na,10,0,1\nb,0,10,1\n"


def apply_the_guide(tree):
    """Edit the files as the guide's diff says, and return their names."""
    diff = re.search(r"```diff\n(.*?)```", (ROOT / "docs/extending.md").read_text(), re.DOTALL)[1]
    hunks = re.findall(r"--- (\S+)\n((?:(?!--- ).*\n)+)", diff)
    for name, hunk in hunks:
        lines, path = hunk.splitlines(keepends=True), tree / name
        old, new = ("".join(line[1:] for line in lines if line[0] != sign) for sign in "+-")
        text = path.read_text() if old else ""
        assert text.count(old) == 1, f"{name} no longer has the lines that the guide shows"
        path.write_text(text.replace(old, new))
    return {name for name, _ in hunks}


def test_a_new_rule_takes_six_files_and_holds_in_search_and_checker(tmp_path):
    for folder in ("solver", "conf", "distributed", "instances"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    assert len(apply_the_guide(tmp_path)) == 6
    (tmp_path / "sites.csv").write_text(SITES)
    (tmp_path / "joined.csv").write_text("day,vehicle,stop,id\n1,1,1,a\n1,1,2,b\n")

    def run(*arguments):
        command = [sys.executable, "-m", "solver", *arguments]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=600)

    keys = "problem.days=1", "problem.vehicle_capacity=9", "problem.range_km=30"
    solved = run("instance=sites.csv", *keys, "workers=1", "time_limit=0.3")
    assert solved.returncode == 0, solved.stderr
    assert pd.read_parquet(tmp_path / "outputs/routes")["distance"].tolist() == [20, 20]
    checked = run("check", "joined.csv")
    assert checked.returncode == 1
    assert "beyond the vehicle's range" in checked.stdout
