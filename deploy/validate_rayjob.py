"""Hold a RayJob against KubeRay's schema, with no cluster. Unknown fields are errors.

The schema is ray-operator/config/crd/bases/ray.io_rayjobs.yaml in KubeRay's repository. Its rules
in the Common Expression Language are not evaluated, nor are the operator's own checks.
"""

import argparse
import sys
from pathlib import Path
from typing import Any

import yaml
from jsonschema import Draft4Validator


def faults(job: dict[str, Any], definition: dict[str, Any]) -> list[str]:
    """List where the job breaks the custom resource definition."""
    offered = definition["spec"]
    schemas = {
        (f"{offered['group']}/{version['name']}", offered["names"]["kind"]): version["schema"]
        for version in offered["versions"]
    }
    wanted = job.get("apiVersion"), job.get("kind")
    if wanted not in schemas:
        return [f"the schema defines no {wanted[1]} in {wanted[0]}"]
    validator = Draft4Validator(_closed(schemas[wanted]["openAPIV3Schema"]))
    return [f"{error.json_path}: {error.message}" for error in validator.iter_errors(job)]


def _closed(schema: dict[str, Any]) -> dict[str, Any]:
    """Forbid the fields that a schema does not list, which Kubernetes would refuse or drop."""
    closed = dict(schema)
    if "properties" in schema:
        closed["properties"] = {name: _closed(part) for name, part in schema["properties"].items()}
        closed["additionalProperties"] = schema.get("x-kubernetes-preserve-unknown-fields", False)
    for keyword in ("items", "additionalProperties"):
        if isinstance(schema.get(keyword), dict):
            closed[keyword] = _closed(schema[keyword])
    return closed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("schema", type=Path, help="ray.io_rayjobs.yaml")
    parser.add_argument("job", type=Path, nargs="?", default=Path(__file__).parent / "rayjob.yaml")
    options = parser.parse_args()
    job, definition = (yaml.safe_load(path.read_bytes()) for path in (options.job, options.schema))
    if found := faults(job, definition):
        sys.exit("\n".join(found))
    print(f"{options.job} fits the schema.")


if __name__ == "__main__":
    main()
