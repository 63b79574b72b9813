"""Prints the lowest version that pyproject.toml allows of each library, for `make test-lowest`."""

import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def main() -> None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = project["optional-dependencies"]
    for requirement in (*project["dependencies"], *extras["roads"], *extras["slurm"]):
        print(re.sub(r">=([^,]+).*", r"==\1", requirement))


if __name__ == "__main__":
    main()
