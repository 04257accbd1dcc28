"""Two executor processes give the answers of one machine. The engine's own tests try far more cuts and queries."""

import gzip
import random
from pathlib import Path

import pyarrow
import pytest
from pyarrow.fs import LocalFileSystem, SubTreeFileSystem
from pyspark.errors import PySparkException
from pyspark.sql import DataFrame, SparkSession
from watched import Watched

import twigdex
import twigdex.spark
from twigdex.spark._files import list_files

SPLIT = 4000
EVERYTHING = "group //sale by @kind return (count(), sum(price), median(price), list(@id))"


def sales(count: int, first: int = 0) -> bytes:
    dice, parts = random.Random(first), ["<!DOCTYPE shops [<!ENTITY oe 'ö'>]>\n<shops>"]
    for number in range(first, first + count):
        if (number - first) % 35 == 0:
            parts.append(f"{'</shop>' if number > first else ''}<shop city='K&oe;ln {number % 4}'>")
        tags = "".join(f"<tag>t{dice.randrange(9)}</tag>" for _ in range(dice.randrange(3)))
        price = f"<price>{dice.randrange(4000) / 100}</price>" if dice.random() < 0.9 else ""
        parts.append(
            f"<sale id='{number}' kind='k{dice.randrange(12)}'><day>{dice.randrange(30)}</day>{price}{tags}</sale>"
        )
    return "\n".join([*parts, "</shop></shops>"]).encode()


@pytest.fixture(scope="module")
def file(tmp_path_factory: pytest.TempPathFactory) -> Path:
    path = tmp_path_factory.mktemp("data") / "sales.xml"
    path.write_bytes(sales(160))
    return path


def assert_same(frame: DataFrame, query: str, *inputs: Path) -> None:
    found, expected = frame.toArrow(), twigdex.query(query, *inputs).to_arrow()
    frame.unpersist()
    assert found.to_pylist() == expected.to_pylist() and found.schema == expected.schema


@pytest.mark.parametrize(
    "query",
    [
        """group //sale by tag having count() > 3 return (count(distinct(day)), percentile(price, 90), stddev(price),
           mode(day), maxN(price, 2) then by day window(7, 2) order by count() desc limit 2 return (min(price)))""",
        "group //sale by ancestor::shop/@city, price window(5, 5, active) return (avg(price), list(@id))",
        "group //sale by day order by count() desc rank <= 4 return (count(), sum(price))",
        "group //sale by @id order by sum(price) desc limit 5 return (sum(price) * 2 as double, distinct(tag))",
        "group //* return (count() then by price window(10, cumulative) return (median(day)))",
        "group //sale where price < 0 by tag return (sum(price))",
    ],
)
def test_groups_in_tiny_splits(spark: SparkSession, file: Path, query: str) -> None:
    assert_same(twigdex.spark.group(spark, query, file, split_size=SPLIT), query, file)


def test_false_boundaries_are_read_again(spark: SparkSession, tmp_path: Path) -> None:
    fake, real = (
        "<sale id='fake' kind='x'><price>9</price></sale>" * 12,
        "<sale id='{}' kind='k'><price>1</price>{}</sale>",
    )
    hidden = [f"<![CDATA[{fake}<![CDATA[]]>", f"<!--{fake}-->", f"<?hide {fake}?>", fake.replace("fake", "inner")]
    path = tmp_path / "tricky.xml"
    path.write_text("<r>" + "".join(real.format(*own) for own in enumerate(hidden)) + real.format(4, "") + "</r>")
    watched = Watched(tmp_path / "notes")
    frame = twigdex.spark.group(spark, EVERYTHING, path, split_size=500, filesystem=watched.filesystem)
    assert [(row.kind, row["count"]) for row in frame.collect()] == [("k", 5), ("x", 12)]
    assert_same(frame, EVERYTHING, path)
    # The surveys, those of the false starts again, and the grouping.
    assert watched.count("stage") >= 3 and watched.count("executor") == 2

    query = "rows //sale return (@id, count(.//sale) as inside)"
    assert_same(spark.read.format("twigdex").options(query=query, split_size=500).load(str(path)), query, path)


def test_a_task_that_fails_once_changes_nothing(spark: SparkSession, file: Path, tmp_path: Path) -> None:
    watched = Watched(tmp_path / "notes", fails_once=True)
    frame = twigdex.spark.group(spark, EVERYTHING, file, split_size=SPLIT, filesystem=watched.filesystem)
    assert_same(frame, EVERYTHING, file)
    # A survey and a grouping have each been tried twice.
    assert [read["partition"] for read in watched.reads() if read["attempt"] == 1] == [1, 1]


def test_folders_packed_files_and_index_segments(spark: SparkSession, tmp_path: Path) -> None:
    folder, index = tmp_path / "more", tmp_path / "all.twx"
    folder.mkdir()
    (folder / "a.xml.gz").write_bytes(gzip.compress(sales(20, 1000)))
    (folder / "b.xml").write_bytes(sales(5, 2000))
    (folder / "notes.txt").write_text("no XML")
    for first in (0, 100, 200):
        twigdex.index(sales(40, first), to=index, append=True)
    query = EVERYTHING.replace("count()", "count(), count(prize)")
    with pytest.warns(twigdex.TwigdexWarning) as caught:
        frame = twigdex.spark.group(spark, query, [index, folder.as_uri()], split_size=index.stat().st_size // 3)
    assert [str(own.message) for own in caught if own.category is twigdex.TwigdexWarning] == [
        f"{folder}/notes.txt: passed over 1 file that is not XML: notes.txt",
        "prize matches nothing in the input; did you mean price?",
    ]
    with pytest.warns(twigdex.TwigdexWarning):
        assert_same(frame, query, index, folder)

    query, elsewhere = "rows //sale return (@id, ../@city)", SubTreeFileSystem(str(tmp_path), LocalFileSystem())
    frame = twigdex.spark.rows(spark, query, ["*.twx", "more/?.xml*"], filesystem=elsewhere, split_size=SPLIT)
    assert_same(frame, query, index, folder / "?.xml*")


def test_the_data_source_yields_typed_rows_in_order(spark: SparkSession, file: Path) -> None:
    query = "rows //sale where day >= $from return (@id, ../@city, number(day) as day, list(tag), price * 2 as twice)"
    reader = spark.read.format("twigdex").options(query=query, split_size=SPLIT, variables='{"from": 10}')
    frame = reader.load([str(file), str(file)])
    assert (
        frame.schema.simpleString()
        == "struct<id:string,city:string,day:double,list_tag:array<string>,twice:decimal(38,18)>"
    )
    assert frame.rdd.getNumPartitions() >= 6
    expected: pyarrow.Table = twigdex.query(query, file, file, variables={"from": 10}).to_arrow()
    assert frame.toArrow().to_pylist() == expected.to_pylist()


def test_an_executors_error_is_that_of_one_machine(spark: SparkSession, tmp_path: Path) -> None:
    path = tmp_path / "broken.xml"
    path.write_bytes(sales(100).replace(b"<sale id='90'", b"<sale id='9&0'"))
    with pytest.raises(twigdex.InputError) as expected:
        twigdex.query(EVERYTHING, path)
    with pytest.raises(twigdex.InputError) as found:
        twigdex.spark.group(spark, EVERYTHING, path, split_size=SPLIT)
    assert str(found.value) == str(expected.value)


def test_a_skipped_file_adds_nothing_from_before_its_fault(spark: SparkSession, file: Path, tmp_path: Path) -> None:
    path = tmp_path / "broken.xml"
    path.write_bytes(sales(100).replace(b"<sale id='90'", b"<sale id='9&0'"))
    with pytest.warns(twigdex.TwigdexWarning, match="skipped .*broken.xml"):
        frame = twigdex.spark.group(spark, EVERYTHING, [path, file], split_size=SPLIT, on_bad_file="skip")
    assert_same(frame, EVERYTHING, file)


def test_what_cannot_be_split_is_refused_with_the_reason(spark: SparkSession, file: Path) -> None:
    with pytest.raises(twigdex.QueryError, match="cannot be split: .*a position among them all"):
        twigdex.spark.group(spark, "group (//sale)[1] by day", file)
    with pytest.raises(twigdex.QueryError, match="twigdex.spark.rows"):
        twigdex.spark.group(spark, "rows //sale return (day)", file)
    with pytest.raises(PySparkException, match="cannot be split: `order by`"):
        spark.read.format("twigdex").option("query", "rows //sale order by day return (day)").load(str(file))


@pytest.mark.parametrize(
    ("options", "text"),
    [({}, "no query"), ({"rowtag": "a"}, "no option is called rowtag"), ({"lenient": "yes"}, "true or false")],
)
def test_a_wrong_option_of_the_data_source_is_named(options: dict[str, str], text: str) -> None:
    with pytest.raises(twigdex.QueryError, match=text):
        twigdex.spark.TwigdexDataSource(options).schema()


@pytest.mark.filterwarnings("ignore::twigdex.TwigdexWarning")
@pytest.mark.parametrize("pattern", ["", "*", "**/*.xml", "a/**", "*/[bc].xml", "a.xml", "*/.d.xml"])
def test_files_are_listed_as_the_engine_reads_them(pattern: str, tmp_path: Path) -> None:
    for name in ["a/b.xml", "a/b/c.xml", "a/.d.xml", "a.xml", "a-b/c.xml", "B.xml", ".hidden/e.xml"]:
        (tmp_path / "in" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "in" / name).write_text("<a/>")
    (tmp_path / "in" / "a" / "link").symlink_to(tmp_path / "in" / "a-b")
    path = tmp_path / "in" / pattern
    assert [file.name for file in list_files(path, None)] == twigdex.query("/a/document-uri(root())", path).to_list()
    with pytest.raises(twigdex.InputError, match="no such file"):
        list_files(tmp_path / "none.xml", None)
