"""Where the scripts find the public instances, which are fetched if need be, and the references."""

import logging
from functools import cache
from pathlib import Path

import pandas as pd

from solver.formats import catalogue, public_sets

ROOT = Path(__file__).resolve().parent.parent
REFERENCE = ROOT / "benchmarks" / "reference"
CORDEAU = "cordeau"  # the set of the 42 benchmarks that have names
INSTANCE_ENDINGS = (".geojson", ".txt", ".vrp")

public_sets.log.addHandler(logging.StreamHandler())
public_sets.log.setLevel(logging.INFO)


def set_folder(name: str) -> Path:
    public_sets.download(public_sets.missing(name))
    return public_sets.folder_of(name)


@cache
def files_of(name: str) -> dict[str, Path]:
    """The instances of a set, by name."""
    if name == CORDEAU:
        return {each: catalogue.locate(each, (".txt",)) for each in catalogue.benchmarks()}
    files = sorted(set_folder(name).iterdir())
    return {file.stem: file for file in files if file.suffix in INSTANCE_ENDINGS}


@cache
def best_known() -> pd.DataFrame:
    """By instance: its set, its best published cost if it has one, and whether that is optimal."""
    return pd.read_csv(REFERENCE / "best_known.csv", index_col="instance")


@cache
def paper() -> pd.DataFrame:
    """The paper's figures, by instance and algorithm."""
    return pd.read_csv(REFERENCE / "paper.csv", index_col=["instance", "algorithm"]).sort_index()


def front_file(instance: str) -> Path:
    """The table of our best-known front, which may not exist."""
    return REFERENCE / "fronts" / f"{instance}.csv"
