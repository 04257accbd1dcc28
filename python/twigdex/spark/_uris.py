"""Takes a URI, as Spark's users write one, apart into a file system and a path that may be a glob."""

import os
import re
from urllib.parse import quote, unquote

from pyarrow import ArrowException
from pyarrow.fs import FileSystem, LocalFileSystem

from .._errors import InputError

_URI = re.compile(r"(?:([a-z][a-z0-9+.-]+)://([^/?]*)|(file|hdfs|viewfs):(?=/))(.*)", re.IGNORECASE | re.DOTALL)
_SETTINGS = re.compile(r"\?\w+=[^?]*$")
"""What pyarrow reads after a path, such as `?region=eu-west-1`. Any other `?` is a wildcard."""
_HADOOP_SCHEMES = {"s3a": "s3", "s3n": "s3"}


def locate(spelled: str) -> tuple[FileSystem, str, str]:
    """The file system, the path on it, and what goes before such a path in a file's name."""
    uri = _URI.fullmatch(spelled)
    if uri is None:
        return LocalFileSystem(), spelled, ""
    scheme, host, path = (uri[1] or uri[3]).lower(), uri[2] or "", uri[4]
    if scheme == "file":
        if host.lower() not in ("", "localhost") or not path:
            raise InputError(f"{spelled}: a file URI needs an absolute path and no host\n  help: write file:///path")
        is_drive = os.name == "nt" and path[2:3] == ":"
        return LocalFileSystem(), unquote(path[1:] if is_drive else path), ""
    settings = found[0] if (found := _SETTINGS.search(path)) else ""
    encoded = quote(unquote(path.removesuffix(settings)))
    try:
        filesystem, path = FileSystem.from_uri(f"{_HADOOP_SCHEMES.get(scheme, scheme)}://{host}{encoded}{settings}")
    except (ArrowException, OSError, ValueError) as error:
        raise InputError(f"{spelled}: {error}\n  help: check the URI, or give filesystem= and a plain path") from error
    return filesystem, path, f"{scheme}://"
