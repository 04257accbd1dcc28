"""The types of inputs and options."""

import os
import sys
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Literal, Protocol, TypeAlias, TypedDict, Union

if sys.version_info >= (3, 11):
    from typing import Self, Unpack
else:
    from typing_extensions import Self, Unpack

if TYPE_CHECKING:
    from ._commands import Collection

__all__ = ["Input", "Options", "Path", "Readable", "Self", "Unpack"]

Path: TypeAlias = str | os.PathLike[str]


class Readable(Protocol):
    """A file that is open for reading bytes."""

    def read(self, size: int, /) -> bytes: ...


Input: TypeAlias = Union[Path, bytes, bytearray, memoryview, Readable, "Collection"]


class Options(TypedDict, total=False):
    """The keyword arguments that stand for the command line's flags."""

    strict: bool
    lenient: bool
    on_bad_file: Literal["error", "skip"]
    html: bool
    encoding: str | None
    dtd: Path | None
    allow_external_entities: bool
    limits: Mapping[str, int]
    threads: int | None
    memory: int | None
    xpath1: bool
    on_bad_number: Literal["error", "skip"]
    variables: Mapping[str, str | int | float | bool]
    documents: Mapping[str, Path]
    namespaces: Mapping[str, str]
    force: str | Iterable[str]
    disable: str | Iterable[str]
