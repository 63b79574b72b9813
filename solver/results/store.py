"""The tables under `output`: a folder a table, and in each a file a run."""

import contextlib
import os
import secrets
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from solver.errors import InputError
from solver.model.instance import Instance
from solver.results import format_1
from solver.results.folder import Folder, StorageError
from solver.results.instances import decode_instance, encode_instance
from solver.results.result import Result
from solver.results.schemas import FORMAT_VERSION, SCHEMAS, VERSION_KEY, TableName

HEADER = "0-columns"  # a file with no rows, which sorts before every run


class Store:
    """The runs under a folder or a URL. Opening it reads and creates nothing."""

    def __init__(self, output: str | os.PathLike[str] = "outputs") -> None:
        self.folder = Folder(output)

    def run_ids(self) -> list[str]:
        """Every stored run, oldest first."""
        return self._run_ids("runs")

    def read(
        self,
        table: TableName,
        run_ids: Iterable[str] | None = None,
        *,
        on_damage: Callable[[str], object] | None = None,
    ) -> pa.Table:
        """One table of these runs, or of all.

        A file that cannot be read raises InputError, or is named to `on_damage` and left out.
        """
        parts = []
        for run_id in self._run_ids(table) if run_ids is None else run_ids:
            try:
                parts.append(self._read_file(table, run_id))
            except (InputError, StorageError) as error:
                if on_damage is None:
                    raise InputError(str(error)) from None
                on_damage(str(error))
        return pa.concat_tables(parts) if parts else SCHEMAS[table].empty_table()

    def read_as_written(self, table: TableName, run_id: str) -> pa.Table:
        """One run's table with nulls for what its format lacks, which opens no other file."""
        try:
            return self._read_file(table, run_id, derive=False)
        except StorageError as error:
            raise InputError(str(error)) from None

    def load(self, run_id: str | None = None) -> Result:
        """One run with its plans and its instance; by default the latest."""
        known = self.run_ids()
        if not known:
            raise InputError(f"{self.folder.where()} holds no runs.")
        run_id = known[-1] if run_id is None else run_id
        if run_id not in known:
            raise InputError(
                f"{self.folder.where()} holds no run {run_id!r}. The latest is {known[-1]}."
            )
        (run,) = self.read("runs", [run_id]).to_pylist()
        instance = self._instance(run)
        if not run["plans"]:
            return Result(run, instance, *(self.read(table, []) for table in _OF_A_FRONT))
        return Result(run, instance, *(self.read(table, [run_id]) for table in _OF_A_FRONT))

    def ensure_writable(self) -> None:
        """Fail now, rather than after the search."""
        for table in SCHEMAS:
            probe = f"{table}/.probe-{secrets.token_hex(4)}"
            try:
                self.folder.write(probe, b"probe")
            except StorageError as error:
                raise InputError(str(error).replace(f"/{probe}", f"/{table}")) from None
            self.folder.remove(probe)

    def save_instance(self, name: str, instance: Instance) -> None:
        """Runs on the same instance share its file."""
        if not self.folder.exists(name):
            self.folder.write(name, encode_instance(instance))

    def save(self, result: Result) -> None:
        """Store a run. At no moment does `fronts` list a plan that `routes` lacks."""
        tables: list[tuple[TableName, pa.Table]] = []
        if result.run["plans"]:
            if self.folder.exists(_file("fronts", result.run_id)):
                # A resumed run: withdraw the old front, without deleting it under a reader.
                tables += [("fronts", SCHEMAS["fronts"].empty_table())]
            tables += [("routes", result.routes), ("fronts", result.fronts)]
            tables += [("traces", result.trace)]
        tables += [("runs", pa.Table.from_pylist([result.run], SCHEMAS["runs"]))]
        if result.run["resumes"]:
            for name in SCHEMAS:
                self.folder.remove_drafts(_file(name, result.run_id))
        self.folder.write_all(
            [(_file(name, result.run_id), _encode(table)) for name, table in tables]
        )
        self._head_older_files(result.run_id)

    def _instance(self, run: dict[str, Any]) -> Instance:
        try:
            return decode_instance(self.folder.read(run["instance_file"]))
        except ValueError as error:
            place = self.folder.where(run["instance_file"])
            raise InputError(f"{place} cannot be read: {error}.") from None

    def _run_ids(self, table: TableName) -> list[str]:
        names = [name for name in self.folder.names(table) if name.endswith(".parquet")]
        return [run_id for name in names if (run_id := name.removesuffix(".parquet")) != HEADER]

    def _read_file(self, table: TableName, run_id: str, *, derive: bool = True) -> pa.Table:
        found, version = self._open(table, run_id)
        columns = {name: found[name] for name in found.column_names}
        try:
            if version == 1 and derive:
                # With another file of the run missing or damaged, this one gives what it holds.
                with contextlib.suppress(InputError, StorageError):
                    columns |= self._beyond_format_1(table, run_id, found)
            schema = SCHEMAS[table]
            arrays = [columns.get(name, pa.nulls(len(found))) for name in schema.names]
            return pa.table(arrays, schema=schema)
        except (KeyError, ValueError, pa.ArrowException):
            raise self._damaged(table, run_id) from None

    def _open(self, table: TableName, run_id: str) -> tuple[pa.Table, int]:
        """A file's table as it was written, and its format."""
        name = _file(table, run_id)
        content, place = pa.BufferReader(self.folder.read(name)), self.folder.where(name)
        try:
            found = _decode(pq.ParquetFile(content, page_checksum_verification=True))
            version = (found.schema.metadata or {}).get(VERSION_KEY)
            if version is None or "run_id" not in found.column_names:
                raise InputError(f"{place} is not a table that this solver wrote.")
            if int(version) > FORMAT_VERSION:
                raise InputError(f"{place} was written by a later release: upgrade to read it.")
            return found, int(version)
        except (OSError, ValueError, pa.ArrowException):
            raise self._damaged(table, run_id) from None

    def _damaged(self, table: TableName, run_id: str) -> InputError:
        place = self.folder.where(_file(table, run_id))
        return InputError(f"{place} is damaged, or is not a Parquet file.")

    def _beyond_format_1(self, table: TableName, run_id: str, found: pa.Table) -> dict[str, Any]:
        """The columns that format 1 lacks, worked out from what it stored."""
        if table == "runs":
            return {"service_measure": ["visits"] * len(found)}
        if table == "traces":
            return {"service": found["visits"]}
        if table == "routes":
            (run,) = self._open("runs", run_id)[0].to_pylist()
            return format_1.route_columns(self._instance(run), run["rules"], found)
        columns = {"plan": np.arange(1, len(found) + 1), "service": found["visits"]}
        with contextlib.suppress(InputError, StorageError):
            columns["vehicles"] = format_1.vehicles(found, self._open("routes", run_id)[0])
        return columns

    def _head_older_files(self, run_id: str) -> None:
        """pandas takes a folder's columns from its first file, so that one must have them all."""
        with contextlib.suppress(InputError, StorageError):
            first = min(self.run_ids(), default=run_id)
            if first != run_id and self._open("runs", first)[1] < FORMAT_VERSION:
                for name, schema in SCHEMAS.items():
                    self.folder.write(_file(name, HEADER), _encode(schema.empty_table()))


_OF_A_FRONT: tuple[TableName, ...] = ("fronts", "routes", "traces")


def _file(table: TableName, run_id: str) -> str:
    return f"{table}/{run_id}.parquet"


def _encode(table: pa.Table) -> bytes:
    """Each chunk of the table becomes a row group."""
    sink = pa.BufferOutputStream()
    # Times seldom repeat, so a dictionary of them would only cost time and space.
    repeating = [*table.column_names, "stops.list.element", "path.list.element"]
    with pq.ParquetWriter(
        sink,
        table.schema,
        compression="zstd",
        write_page_checksum=True,
        use_dictionary=repeating,
        use_byte_stream_split=["times.list.element"],
        write_statistics=table.column_names,
    ) as writer:
        for chunk in table.to_batches() or [table]:
            writer.write(chunk)
    return bytes(sink.getvalue())


def _decode(file: pq.ParquetFile) -> pa.Table:
    """A row group at a time, which takes half the memory of all at once."""
    groups = [file.read_row_group(each, use_threads=False) for each in range(file.num_row_groups)]
    return pa.concat_tables(groups) if groups else file.read(use_threads=False)
