"""Record files as Dask bags."""

import functools
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

from dask.bag.core import Bag, from_delayed
from dask.base import compute as compute_all
from dask.delayed import delayed
from dask.utils import parse_bytes
from fsspec.core import get_fs_token_paths
from fsspec.utils import stringify_path

from ._codec import Fury, _default
from ._errors import FuryError
from ._files import Path
from ._records import Compression, check_compression

Paths: TypeAlias = Path | Sequence[Path]

# The files of a folder.
_PATTERN = "*.fury"


def read_records(
    paths: Paths,
    type: Any = None,
    *,
    blocksize: int | str | None = "8 MiB",
    codec: Fury | None = None,
    storage_options: dict[str, Any] | None = None,
) -> Bag:
    """Make a bag of the records in some files, each exactly once and in order.

    Args:
        paths: A path, a glob or a URL that fsspec knows, or a list of those. A folder stands for
            its ``*.fury`` files.
        type: An annotation that declares each record.
        blocksize: How many bytes of a file make a partition, such as ``2**20`` or ``"1 MiB"``.
            They may take a hundred times as much as objects. With ``None`` a file is one partition.
            A file of version 1 cannot be split, so its first partition gets all of it.
        codec: The codec to read with, if not the default one. Workers get a copy.
        storage_options: Arguments of the fsspec file system.
    """
    step = None if blocksize is None else parse_bytes(blocksize)
    if step is not None and step < 1:
        raise ValueError(f"blocksize is at least one byte, not {blocksize!r}")
    parts = []
    for given in paths if isinstance(paths, list | tuple) else [paths]:
        fs, sizes = _find(given, storage_options)
        # Dask would take the arguments apart, and this hides them.
        read = delayed(functools.partial(_read_range, fs, codec or _default, type), pure=False)
        for path, size in sizes.items():
            starts = range(0, size or 1, step or size or 1)
            parts += [read(path, start, start + starts.step) for start in starts]
    if not parts:
        raise ValueError("no paths were given")
    bag: Bag = from_delayed(parts)
    return bag


def _find(given: Any, storage_options: dict[str, Any] | None) -> tuple[Any, dict[str, int]]:
    """The file system of one path or glob, and the size of each of its files."""
    fs, _, found = get_fs_token_paths(given, storage_options=storage_options)
    if len(found) == 1 and fs.isdir(found[0]):
        found = sorted(fs.glob(f"{found[0]}/{_PATTERN}"))
    if not found:
        raise FileNotFoundError(f"no record file matches {stringify_path(given)}")
    return fs, dict(zip(found, fs.sizes(found), strict=True))


def _read_range(fs: Any, codec: Fury, type: Any, path: str, start: int, end: int) -> list[Any]:
    with fs.open(path, "rb") as file, codec.open(file, type=type) as reader:
        reader._set_range(start, end)
        try:
            return list(reader)
        except FuryError as error:
            counted = f", counting records from byte {start}" if start else ""
            error.args = (f"{path}{counted}: {error}",)
            raise


def write_records(
    bag: Bag,
    paths: Paths,
    type: Any = None,
    *,
    compression: Compression | None = "zstd",
    codec: Fury | None = None,
    storage_options: dict[str, Any] | None = None,
    compute: bool = True,
) -> list[Any]:
    """Write each partition of ``bag`` as a record file, and return the paths.

    Args:
        bag: The records.
        paths: A folder; a path or URL with a ``*``, for which the partition's number is put; or a
            list with a path for each partition.
        type: An annotation that declares each record.
        compression: ``"zstd"`` or ``"none"``. ``None`` writes version 1, which cannot be split.
        codec: The codec to write with, if not the default one. Workers get a copy.
        storage_options: Arguments of the fsspec file system.
        compute: If false, nothing is written yet, and a ``Delayed`` is returned for each path.
    """
    check_compression(compression)
    count = bag.npartitions
    if isinstance(paths, list | tuple):
        if len(paths) != count or len(set(map(stringify_path, paths))) != count:
            raise ValueError(f"the bag has {count} partitions, and needs as many different paths")
    elif "*" not in (paths := stringify_path(paths)):
        paths = f"{paths.rstrip('/')}/{_PATTERN}"
    fs, _, targets = get_fs_token_paths(paths, "wb", count, storage_options=storage_options)
    write = functools.partial(_write_file, fs, codec or _default, type, compression)
    written = list(map(delayed(write, pure=False), targets, bag.to_delayed()))
    return list(compute_all(*written)) if compute else written


def _write_file(
    fs: Any, codec: Fury, type: Any, compression: Any, path: str, records: Iterable[Any]
) -> str:
    fs.makedirs(fs._parent(path), exist_ok=True)
    file = fs.open(path, "wb")
    try:
        with file, codec.open(file, "w", type=type, compression=compression) as writer:
            for record in records:
                writer.write(record)
    except BaseException:
        # What was written so far would pass for a whole partition.
        fs.rm_file(path)
        raise
    return path
