"""Queries on one machine, held to the command line."""

import gzip
import io
import json
import warnings
from decimal import Decimal
from pathlib import Path

import duckdb
import pandas
import polars
import pyarrow
import pyarrow.parquet
import pytest
from conftest import BOOKS, CommandLine

import twigdex

QUERIES = [
    "group //book by publisher return (count(), sum(price), avg(sold), list(tag) then by year return (median(price)))",
    "group //book by price window(10) order by count() desc limit 3 return (count(), stddev(sold), maxN(sold, 2))",
    "group //book where price > 1000 by year return (count())",
    "rows //book return (@id, title, number(price) as price, price > 30 as dear, tag[2])",
    "rows //book",
    "//book[price > 40]/title",
    "count(//book)",
    "(1e0 div 0, 0e0 div 0, 1.5e300, 1.2345678901234567e20, 123456789012345678901234567890, 0.1, true(), 'é')",
    "()",
]


@pytest.mark.parametrize("query", QUERIES)
def test_the_list_is_the_json_and_arrow_is_the_parquet(query: str, command_line: CommandLine, tmp_path: Path) -> None:
    result = twigdex.query(query, BOOKS)
    expected = json.loads(command_line("query", query, BOOKS, "--format", "json").stdout)
    # As text, so that 1, 1.0 and True differ, and the order of keys counts.
    assert repr(result.to_list()) == repr(expected) == repr(list(result))

    assert command_line("query", query, BOOKS, "-o", tmp_path / "out.parquet").returncode == 0
    written, table = pyarrow.parquet.read_table(tmp_path / "out.parquet"), result.to_arrow()
    table.validate(full=True)
    assert written.schema == table.schema and table.column_names == result.columns
    assert repr(written.to_pylist()) == repr(table.to_pylist())


def test_pyarrow_reads_parquet_back_with_the_right_types(command_line: CommandLine, tmp_path: Path) -> None:
    query = """group //book by publisher limit 1 return (count(), sum(price), avg(sold), count() > 2 as many,
               distinct(year), max(number(sold)) as most, min(tag[9]) as none then by year limit 1 return (sum(sold)))"""
    assert command_line("query", query, BOOKS, "-o", tmp_path / "out.parquet").returncode == 0
    table = pyarrow.parquet.read_table(tmp_path / "out.parquet")
    text, whole = pyarrow.string(), pyarrow.int64()
    assert dict(zip(table.column_names, table.schema.types, strict=True)) == {
        "publisher": text,
        "count": whole,
        "sum_price": pyarrow.decimal128(38, 2),
        "avg_sold": pyarrow.float64(),
        "many": pyarrow.bool_(),
        "distinct_year": pyarrow.list_(text),
        "most": whole,
        "none": text,
        "by_year": pyarrow.list_(pyarrow.struct({"year": text, "sum_sold": whole})),
    }
    by_year = [{"year": "2019", "sum_sold": 310}]
    values = ["Heron Press", 3, Decimal("68.25"), 1895 / 3, True, ["2019", "2021"], 1460, None, by_year]
    assert [list(row.values()) for row in table.to_pylist()] == [values]


def test_pandas_polars_and_duckdb_take_a_result() -> None:
    result = twigdex.query("group //book by publisher return (count(), avg(sold) > 500 as sells)", BOOKS)
    expected = result.to_list()
    assert len(expected) == 3
    assert result.to_pandas().to_dict("records") == expected
    assert pandas.DataFrame.from_arrow(result).to_dict("records") == expected
    assert polars.DataFrame(result).to_dicts() == result.to_polars().to_dicts() == expected
    assert duckdb.sql("select * from result").fetchall() == [tuple(row.values()) for row in expected]


def test_inputs_of_every_kind_form_one_collection(tmp_path: Path) -> None:
    def xml(number: int) -> bytes:
        return f"<n>{number}</n>".encode()

    for number in (1, 2, 3):
        (tmp_path / f"{number}.xml").write_bytes(xml(number))
    with open(tmp_path / "3.xml", "rb") as file:
        inputs = [str(tmp_path / "1.xml"), tmp_path / "2.*", file, xml(4), bytearray(xml(5)), memoryview(xml(6))]
        inputs += [io.BytesIO(gzip.compress(xml(7))), twigdex.open(xml(8))]
        assert twigdex.query("/n", *inputs).to_list() == list("12345678")


@pytest.mark.parametrize(
    ("wrong", "kind", "remedy"),
    [("<a/>", ValueError, "as bytes"), (io.StringIO("<a/>"), TypeError, "'rb'"), ([BOOKS], TypeError, "not list")],
)
def test_a_wrong_input_gets_its_remedy(wrong: object, kind: type[Exception], remedy: str) -> None:
    with pytest.raises(kind, match=remedy):
        twigdex.query("/a", wrong)


def test_a_bad_input_can_be_skipped() -> None:
    with pytest.warns(twigdex.TwigdexWarning, match="skipped"):
        assert list(twigdex.query("sum(//n)", b"<t><n>1</n></t>", b"<t><n>2</n>", on_bad_file="skip")) == [1]


def test_a_bad_input_is_an_error_unless_it_is_skipped_and_a_good_one_is_left() -> None:
    good, bad = b"<t><n>1</n></t>", b"<t><n>2</n>"
    with pytest.raises(twigdex.InputError):
        twigdex.query("sum(//n)", good, bad)
    with pytest.raises(twigdex.InputError):
        twigdex.query("sum(//n)", good, bad, on_bad_file="error")
    with pytest.raises(twigdex.InputError), warnings.catch_warnings():
        warnings.simplefilter("ignore", twigdex.TwigdexWarning)
        twigdex.query("sum(//n)", bad, bad, on_bad_file="skip")


def test_the_exception_of_a_file_object_comes_through_even_when_lenient() -> None:
    class Broken(io.BytesIO):
        def read(self, size: int | None = -1) -> bytes:
            if chunk := super().read(size):
                return chunk
            raise ConnectionResetError("gone")

    with pytest.raises(ConnectionResetError, match="gone"):
        twigdex.query("count(//b)", Broken(b"<a><b/>"), lenient=True)


def test_options_reach_the_engine(tmp_path: Path) -> None:
    (tmp_path / "x.dtd").write_text('<!ENTITY e "7">')
    xml = b"<a xmlns='urn:a'><n>&e;</n><n>\xe9</n></a>"
    query = "group //p:n return (sum(.) * $times as total, list(.), string($on) as on, name($books/*) as root)"
    with pytest.warns(twigdex.TwigdexWarning, match="left out 1 value"):
        result = twigdex.query(
            query,
            xml,
            encoding="latin1",
            dtd=tmp_path / "x.dtd",
            namespaces={"p": "urn:a"},
            variables={"times": 2, "$on": True},
            documents={"books": BOOKS},
            on_bad_number="skip",
            threads=1,
            memory=1 << 20,
            disable=["group-hash"],
            strict=False,
        )
    assert [list(row.values()) for row in result] == [[14, ["7", "é"], "true", "catalog"]]
    assert twigdex.query("1 div 0", xpath1=True).to_list() == ["INF"]
    with pytest.raises(twigdex.InputError, match="depth"):
        twigdex.query("/a", b"<a><b/></a>", limits={"depth": 1})


@pytest.mark.parametrize(
    ("options", "kind", "text"),
    [
        ({"lenent": True}, TypeError, "lenent: there is none.*lenient"),
        ({"threads": "2"}, TypeError, "threads"),
        ({"memory": -1}, ValueError, "at least 1"),
        ({"strict": True, "lenient": True}, ValueError, "exclude"),
        ({"on_bad_file": "drop"}, ValueError, "on_bad_file is 'error' or 'skip'"),
        ({"on_bad_number": "drop"}, ValueError, "skip"),
        ({"force": "stairs"}, twigdex.QueryError, "no strategy"),
    ],
)
def test_a_wrong_option_is_named(options: dict[str, object], kind: type[Exception], text: str) -> None:
    with pytest.raises(kind, match=text):
        twigdex.query("1", **options)


@pytest.mark.parametrize(
    ("query", "xml", "kind", "code"),
    [
        ("group //a by", "<a/>", twigdex.QueryError, "XPST0003"),
        ("count(//a)", "<a>&</a>", twigdex.InputError, None),
        ("/a/(1 idiv 0)", "<a/>", twigdex.RunError, "FOAR0001"),
    ],
)
def test_errors_are_typed_and_have_the_message_of_the_command_line(
    query: str, xml: str, kind: type[twigdex.Error], code: str | None, command_line: CommandLine, tmp_path: Path
) -> None:
    (tmp_path / "a.xml").write_text(xml)
    with pytest.raises(kind) as caught:
        twigdex.query(query, tmp_path / "a.xml")
    assert (f"error: {caught.value}\n", caught.value.code) == (
        command_line("query", query, tmp_path / "a.xml").stderr,
        code,
    )


def test_warnings_are_pythons_and_blame_the_caller(command_line: CommandLine) -> None:
    with pytest.warns(twigdex.TwigdexWarning) as caught:
        twigdex.query("count(//bok)", BOOKS)
    assert [f"warning: {own.message}\n" for own in caught] == [command_line("query", "count(//bok)", BOOKS).stderr]
    assert caught[0].filename == __file__
    with warnings.catch_warnings(), pytest.raises(twigdex.TwigdexWarning):
        warnings.simplefilter("error")
        twigdex.query("count(//bok)", BOOKS)


def test_an_index_is_built_extended_and_opened_once(tmp_path: Path) -> None:
    index = tmp_path / "books.twx"
    twigdex.index(BOOKS, to=index, structures=["value"])
    twigdex.index(b"<book><year>1999</year></book>", to=index, append=True)
    books = twigdex.open(index, variables={"year": 1999})
    assert books.query("count(//book)").to_list() == [9]
    assert books.query("count(//book[year = $year])").to_list() == [1]
    assert books.query("count(//book[year = $year])", variables={"year": 2023}).to_list() == [2]
    assert "value" in repr(books.explain("//book[year = '1999']", force="value"))
    with pytest.raises(twigdex.QueryError, match="no index"):
        twigdex.index(index, to=BOOKS)


def test_a_plan_is_that_of_the_command_line(command_line: CommandLine) -> None:
    query = "group //book[price > 20] by year return (count())"
    plan = twigdex.explain(query, BOOKS)
    assert plan.to_dict() == json.loads(command_line("explain", query, BOOKS, "--format", "json").stdout)
    analyzed = twigdex.explain(query, BOOKS, analyze=True)
    printed = json.loads(command_line("explain", "--analyze", query, BOOKS, "--format", "json").stdout)
    assert list(analyzed.to_dict()) == list(printed) and list(analyzed.to_dict()["plan"]) == list(printed["plan"])
    assert "└ scan" in repr(plan) and "work" in repr(analyzed).splitlines()[0]


def test_a_description_is_that_of_the_command_line(command_line: CommandLine) -> None:
    description = twigdex.describe(BOOKS)
    assert description.to_list() == json.loads(command_line("describe", BOOKS, "--format", "json").stdout)
    assert description.documents == 1 and all(twigdex.query(own, BOOKS).to_list() for own in description.queries)
    assert description.queries[0] in repr(description) and "publisher" in description._repr_html_()


def test_a_result_shows_as_a_table_in_which_text_stays_text() -> None:
    xml = "<r><m k='&lt;script>' v='1'/><m k='漢&#x9b;' v='22'/></r>".encode()
    result = twigdex.query('group //m by @k return (sum(@v) as "<b>" then by @k return (count()))', xml)
    page = result._repr_html_()
    assert (
        page.count("<table") == 3 and page.count("&lt;script&gt;") == 2 and "<script" not in page and "<b>" not in page
    )
    assert repr(twigdex.query("rows //m return (@k, number(@v) as v)", xml)).splitlines() == [
        "k          v",
        "────────  ──",
        "<script>   1",
        "漢\\x9b    22",
        "2 records",
    ]
    assert repr(twigdex.query("1 to 70000")).endswith("20 of at least 65,536 items")
