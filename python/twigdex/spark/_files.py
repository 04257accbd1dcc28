"""Lists the files of paths, folders and globs on any of pyarrow's file systems, by the command line's rules."""

import fnmatch
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

from pyarrow.fs import FileInfo, FileSelector, FileSystem, FileType, LocalFileSystem

from .._errors import InputError
from .._types import Path, Readable
from ._uris import locate

Paths: TypeAlias = Path | Iterable[Path]
_Found: TypeAlias = Literal["glob", "folder"] | None

_WILDCARD = re.compile(r"[*?\[]")


@dataclass(frozen=True)
class File:
    """One input. It travels to the executors, and the native module reads its fields."""

    name: str
    path: str
    size: int
    found: _Found
    filesystem: FileSystem | None
    """None for the operating system's own, which the engine reads itself."""

    def open(self, offset: int) -> Readable:
        assert self.filesystem is not None
        file = self.filesystem.open_input_file(self.path)
        file.seek(offset)
        return file  # type: ignore[no-any-return]


def list_files(paths: Paths, filesystem: FileSystem | None) -> list[File]:
    """The files in the order in which one machine would read them."""
    named = [os.fspath(paths)] if isinstance(paths, str | os.PathLike) else [os.fspath(path) for path in paths]
    if not named:
        raise InputError("there is no input; name a file, a folder or a glob")
    return [file for path in named for file in _Walk(path, filesystem).files()]


class _Walk:
    def __init__(self, spelled: str, filesystem: FileSystem | None) -> None:
        self.spelled = spelled
        self.filesystem, self.path, self.lead = locate(spelled) if filesystem is None else (filesystem, spelled, "")
        self.is_local = isinstance(self.filesystem, LocalFileSystem)
        if self.is_local:
            # An executor has a working folder of its own.
            self.path, self.lead = os.path.abspath(self.path).replace(os.sep, "/"), ""

    def files(self) -> list[File]:
        named = self.filesystem.get_file_info(self.path)
        if named.type != FileType.NotFound:
            files = list(self.expand(named, None))
        elif _WILDCARD.search(self.path):
            files = [file for match in self.matches() for file in self.expand(match, "glob")]
        else:
            raise InputError(f"{self.spelled}: no such file or folder\n  help: check the path")
        if not files:
            raise InputError(f"{self.spelled}: it holds or matches no file\n  help: check the path")
        return files

    def children(self, folder: str) -> list[FileInfo]:
        return sorted(self.filesystem.get_file_info(FileSelector(folder)), key=lambda child: child.base_name)

    def is_entered(self, folder: FileInfo) -> bool:
        is_link = self.is_local and os.path.islink(folder.path)
        return folder.type == FileType.Directory and not folder.base_name.startswith(".") and not is_link

    def expand(self, entry: FileInfo, found: _Found) -> Iterator[File]:
        if entry.type == FileType.File:
            yield File(
                self.lead + entry.path, entry.path, entry.size, found, None if self.is_local else self.filesystem
            )
        elif entry.type == FileType.Directory and (found != "folder" or self.is_entered(entry)):
            for child in self.children(entry.path):
                yield from self.expand(child, "folder")

    def matches(self) -> list[FileInfo]:
        steps = self.path.split("/")
        fixed = next(place for place, step in enumerate(steps) if _WILDCARD.search(step))
        start = "/".join(steps[:fixed]) or ("/" if fixed else "")
        kept: list[FileInfo] = []
        for match in sorted(self.follow(self.filesystem.get_file_info(start), steps[fixed:]), key=_steps):
            # `**` matches a folder and also what is in it, which must not be read twice.
            if not kept or _steps(match)[: len(_steps(kept[-1]))] != _steps(kept[-1]):
                kept.append(match)
        return kept

    def follow(self, entry: FileInfo, steps: list[str]) -> Iterator[FileInfo]:
        if not steps:
            yield entry
        elif entry.type == FileType.Directory:
            step, rest = steps[0], steps[1:]
            if step == "**" and rest:
                yield from self.follow(entry, rest)
            for child in self.children(entry.path):
                is_seen = child.base_name[0] != "." or step.startswith(".")
                if step == "**" and not rest and child.type == FileType.File:
                    yield from [child] if is_seen else ()
                elif step == "**":
                    yield from self.follow(child, steps) if self.is_entered(child) else ()
                elif child.base_name == step or (is_seen and fnmatch.fnmatchcase(child.base_name, step)):
                    yield from self.follow(child, rest)


def _steps(entry: FileInfo) -> list[str]:
    return str(entry.path).split("/")
