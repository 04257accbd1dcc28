"""`rows` as a DataFrame: the data source, and a function that leaves even the surveys to the executors."""

import json
import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, cast

import pyarrow as pa
from pyarrow.fs import FileSystem
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.datasource import DataSource, DataSourceReader, InputPartition
from pyspark.sql.types import StructType

from .._errors import QueryError
from .._result import Result
from .._types import Options, Unpack
from ._files import Paths, list_files
from ._tasks import Query, Survey, Task, for_each, own_errors, plan, plan_on

_SURVEY_THREADS = 16


def _checked(query: Query) -> Query:
    if query.job().is_group:
        raise QueryError("this reads `rows` queries; for a `group` query, call twigdex.spark.group")
    return query


def _read(query: Query, task: Task) -> Iterator[pa.RecordBatch]:
    with Result(answer := query.job().rows(task)) as result:
        try:
            yield from pa.RecordBatchReader.from_stream(result)
        except pa.ArrowException:
            answer.check_stream()
            raise


def rows(
    spark: SparkSession,
    query: str,
    paths: Paths,
    *,
    split_size: int | None = None,
    filesystem: FileSystem | None = None,
    **options: Unpack[Options],
) -> DataFrame:
    """The records of a `rows` query, with partitions in the order of the input.

    Large plain files are surveyed at once, on the executors. The rows are read when they are used.
    """
    own = _checked(Query(query, options))
    with own_errors():
        tasks = plan_on(spark, own, list_files(paths, filesystem), split_size)
    return for_each(spark, tasks, lambda _, task: _read(own, task), own.schema(None))


def _switch(text: str) -> bool:
    return bool(["false", "true"].index(text.lower()))


_READERS: dict[str, Callable[[str], object]] = {
    **dict.fromkeys(["query", "path", "encoding", "dtd", "on_bad_file", "on_bad_number"], str),
    **dict.fromkeys(["split_size", "threads", "memory"], int),
    **dict.fromkeys(["strict", "lenient", "html", "xpath1", "allow_external_entities"], _switch),
    **dict.fromkeys(["paths", "limits", "variables", "documents", "namespaces"], json.loads),
}
_FORMS: dict[object, str] = {int: "a whole number", _switch: "true or false", json.loads: "JSON"}


class TwigdexDataSource(DataSource):
    """The format `twigdex`: `spark.read.format("twigdex").option("query", "rows ...").load(path)`."""

    @classmethod
    def name(cls) -> str:
        return "twigdex"

    def _reader(self) -> "_Reader":
        values: dict[str, Any] = {}
        for name, text in self.options.items():
            if (read := _READERS.get(name.lower())) is None:
                raise QueryError(f"no option is called {name}; the options are {', '.join(sorted(_READERS))}")
            try:
                values[name.lower()] = read(text)
            except ValueError:
                raise QueryError(f"the option {name} must be {_FORMS[read]}, not {text!r}") from None
        if "query" not in values:
            raise QueryError('there is no query; give one with .option("query", "rows ...")')
        paths = [*([values.pop("path")] if "path" in values else []), *values.pop("paths", [])]
        text, split_size = values.pop("query"), values.pop("split_size", None)
        return _Reader(_checked(Query(text, cast(Options, values))), paths, split_size)

    def schema(self) -> StructType:
        return self._reader().query.schema(None)

    def reader(self, schema: StructType) -> DataSourceReader:
        if schema.simpleString() != self.schema().simpleString():
            raise QueryError("the query decides the schema; leave .schema(...) out, and cast the columns afterwards")
        return self._reader()


class _Reader(DataSourceReader):
    def __init__(self, query: Query, paths: list[str], split_size: int | None) -> None:
        self.query, self.paths, self.split_size = query, paths, split_size

    def partitions(self) -> list[InputPartition]:
        # A data source cannot start a Spark job, nor take back a row, so the driver must prove the cuts beforehand.
        job = self.query.job()

        def survey(surveys: list[Survey]) -> list[bytes]:
            with ThreadPoolExecutor(_SURVEY_THREADS) as pool:
                return list(pool.map(lambda own: job.survey(*own), surveys))

        tasks = plan(self.query, list_files(self.paths, None), self.split_size, os.cpu_count() or 1, survey)
        return [InputPartition(task) for task in tasks]

    def read(self, partition: InputPartition) -> Iterator[pa.RecordBatch]:
        return _read(self.query, partition.value)
