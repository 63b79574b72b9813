"""Periodic vehicle routing with service choice: the trade-off between emissions and visits."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

# In a checkout, conf/, distributed/ and instances/ lie beside this package; installed, inside it.
_root = Path(__file__).resolve().parent.parent
if (_root / "pyproject.toml").is_file() and (_root / "conf").is_dir():
    __path__.append(str(_root))

if TYPE_CHECKING:
    from solver.api import Interrupted, solve
    from solver.errors import InputError, SolverError
    from solver.formats import load_instance
    from solver.formats.generator import generate
    from solver.model.instance import Instance
    from solver.polishing import polish
    from solver.results import Result, Store

__all__ = [
    "InputError",
    "Instance",
    "Interrupted",
    "Result",
    "SolverError",
    "Store",
    "generate",
    "load_instance",
    "polish",
    "solve",
]

# Imported on first use, so that `--help` and the workers load only what they need.
_HOMES = {
    "InputError": "errors",
    "Instance": "model.instance",
    "Interrupted": "api",
    "Result": "results",
    "SolverError": "errors",
    "Store": "results",
    "generate": "formats.generator",
    "load_instance": "formats",
    "polish": "polishing",
    "solve": "api",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'solver' has no attribute {name!r}")
    return getattr(import_module(f"solver.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
