"""The listing of Spark's inputs. A local folder stands in for every remote file system."""

from pathlib import Path
from types import SimpleNamespace
from urllib.parse import unquote, urlsplit

import pytest
from pyarrow.fs import FileSystem, LocalFileSystem, SubTreeFileSystem

from twigdex import InputError
from twigdex.spark import _uris
from twigdex.spark._files import list_files

PATTERNS = [
    ("?.xml", ["a.xml", "b.xml", "c.xml"]),
    ("[ab].xml", ["a.xml", "b.xml"]),
    ("[!ab].xml", ["c.xml"]),
    ("two words.xml", ["two words.xml"]),
    ("two%20words.xml", ["two words.xml"]),
    ("two w*", ["two words.xml"]),
    ("no#1.xml", ["no#1.xml"]),
    ("100%.xml", ["100%.xml"]),
    ("é?.xml", ["éa.xml"]),
    (".*.xml", [".hidden.xml"]),
    ("in/**/*.xml", ["in/d.xml"]),
    ("in/**", ["in/d.xml"]),
]


@pytest.fixture
def folder(tmp_path: Path) -> Path:
    (tmp_path / "bucket" / "in").mkdir(parents=True)
    for name in {name for _, names in PATTERNS for name in names}:
        (tmp_path / "bucket" / name).write_text("<a/>")
    return tmp_path / "bucket"


@pytest.fixture
def opened(folder: Path, monkeypatch: pytest.MonkeyPatch) -> list[str]:
    """The URIs that pyarrow was asked to open."""
    uris: list[str] = []

    def from_uri(uri: str) -> tuple[FileSystem, str]:
        uris.append(uri)
        parts = urlsplit(uri)
        if parts.scheme != "s3":
            raise ValueError("unknown scheme")
        return SubTreeFileSystem(str(folder.parent), LocalFileSystem()), parts.netloc + unquote(parts.path)

    monkeypatch.setattr(_uris, "FileSystem", SimpleNamespace(from_uri=from_uri))
    return uris


@pytest.mark.parametrize("lead", ["file://", "file:", "FILE://localhost"])
@pytest.mark.parametrize(("pattern", "names"), PATTERNS)
def test_a_file_uri_is_a_local_path(folder: Path, lead: str, pattern: str, names: list[str]) -> None:
    (folder / "in" / "loop").symlink_to(folder)
    files = list_files(f"{lead}{folder}/{pattern}", None)
    assert [(file.name, file.filesystem) for file in files] == [(f"{folder}/{name}", None) for name in names]


@pytest.mark.usefixtures("opened")
@pytest.mark.parametrize("scheme", ["s3", "s3a", "s3n"])
@pytest.mark.parametrize(("pattern", "names"), PATTERNS)
def test_a_remote_uri_may_be_a_glob(scheme: str, pattern: str, names: list[str]) -> None:
    files = list_files(f"{scheme}://bucket/{pattern}", None)
    assert [file.name for file in files] == [f"{scheme}://bucket/{name}" for name in names]
    assert files[0].open(1).read(3) == b"a/>"


def test_settings_after_the_path_reach_pyarrow(opened: list[str]) -> None:
    assert len(list_files("s3a://bucket/?.xml?region=north&scheme=http", None)) == 3
    assert opened == ["s3://bucket/%3F.xml?region=north&scheme=http"]


@pytest.mark.usefixtures("opened")
@pytest.mark.parametrize(
    ("uri", "words"),
    [("file://data/a.xml", "file:///path"), ("odd://bucket/a.xml", "filesystem="), ("s3a://bucket/?", "matches no")],
)
def test_a_wrong_uri_is_an_input_error(uri: str, words: str) -> None:
    with pytest.raises(InputError, match=words):
        list_files(uri, None)
