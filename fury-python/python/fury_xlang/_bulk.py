"""The values of numpy, scipy and pyarrow. Each is imported only when a message holds one."""

import functools
import sys
from collections.abc import Callable, Sequence
from typing import Any

from ._casts import cast_exactly
from ._errors import refusal

_Converter = Callable[[Any], Any]

# Packed arrays, by the kind and the width of a dtype.
_ARRAYS = {
    ("b", 1): "BOOL_ARRAY",
    **{("i", width): f"INT{8 * width}_ARRAY" for width in (1, 2, 4, 8)},
    **{("u", width): f"UINT{8 * width}_ARRAY" for width in (1, 2, 4, 8)},
    **{("f", width): f"FLOAT{8 * width}_ARRAY" for width in (2, 4, 8)},
}
_DTYPES = {name: f"<{kind}{width}" for (kind, width), name in _ARRAYS.items()}

_FORMS = [
    ("numpy", "ndarray", "ndarray"),
    ("scipy.sparse", "sparray", "sparse"),
    ("scipy.sparse", "spmatrix", "sparse"),
    ("pyarrow", "RecordBatch", "record_batch"),
    ("pyarrow", "Table", "table"),
]


def bulk_form(cls: type) -> str | None:
    """The hint of a class of one of the three libraries."""
    for module, name, form in _FORMS:
        if issubclass(cls, getattr(sys.modules.get(module), name, ())):
            return form
    return None


def is_own_class(cls: type) -> bool:
    """Whether it is one of the classes that these values are read as."""
    module = (
        "scipy.sparse"
        if cls.__name__ in ("coo_array", "csr_array", "csc_array")
        else cls.__module__.partition(".")[0]
    )
    is_named = cls.__name__ in ("ndarray", "RecordBatch", "Table") or module == "scipy.sparse"
    return (
        is_named
        and bool(bulk_form(cls))
        and getattr(sys.modules.get(module), cls.__name__, None) is cls
    )


def flat_view(source: Any) -> memoryview:
    """The bytes of anything that has a buffer. They are a copy only if they are scattered."""
    from pickle import PickleBuffer

    view = memoryview(source)
    return PickleBuffer(view).raw() if view.c_contiguous else memoryview(view.tobytes())


def memory_of(source: Any) -> memoryview:
    """The bytes of a buffer that is read. Those of a column-major array stay in their order."""
    from pickle import PickleBuffer

    view = memoryview(source)
    return PickleBuffer(view).raw() if view.contiguous else flat_view(view)


def offer(callback: Callable[[Any], object], owner: Any) -> bool:
    """Whether a ``buffer_callback`` takes the memory of ``owner`` out of band."""
    from pickle import PickleBuffer

    return not callback(PickleBuffer(flat_view(owner)))


def is_array_class(cls: type) -> bool:
    numpy = sys.modules["numpy"]
    return cls in (numpy.ndarray, numpy.memmap)


def check_array_class(cls: type) -> None:
    """A subclass gives its items another meaning, with a mask or a unit, which would be lost."""
    if not is_array_class(cls):
        raise refusal(
            "unsupported",
            f"a {cls.__name__} would come back as a plain ndarray; convert it with numpy.asarray, "
            "or register it with to_bytes and from_bytes",
        )


def is_unchanged(value: Any) -> bool:
    """Whether a value that nothing declares keeps its class, its byte order and its layout."""
    form = bulk_form(type(value))
    if form == "sparse":
        return is_own_class(type(value))
    if form != "ndarray":
        return True
    is_plain = type(value) is sys.modules["numpy"].ndarray and not value.dtype.metadata
    is_plain = is_plain and has_wire_type(value.dtype)
    # Of all strides, pickle keeps only those of a column-major array.
    return is_plain and value.dtype.str[0] != ">" and not value.flags.fnc


def has_wire_type(dtype: Any) -> bool:
    # Other packages add dtypes that share a kind and a width with numpy's own.
    return (dtype.kind, dtype.itemsize) in _ARRAYS and dtype.isbuiltin != 2 and not dtype.fields


def _array_type_of(dtype: Any) -> str:
    if not has_wire_type(dtype):
        remedy = "annotate its place with that dtype or as Any, or use Fury(exact=True)"
        raise refusal("unsupported", f"the dtype {dtype} has no wire type; {remedy}")
    return _ARRAYS[dtype.kind, dtype.itemsize]


def _dtype_of(name: str) -> str:
    if name not in _DTYPES:
        raise refusal("unsupported", f"numpy has no dtype for a {name}")
    return _DTYPES[name]


def array_type(array: Any) -> str:
    """The name of the packed array that holds the items of a numpy array."""
    check_array_class(type(array))
    return _array_type_of(array.dtype)


def lacks_wire_type(scalar: object) -> bool:
    """Whether ``NDArray[scalar]`` declares arrays that are no tensors on the wire."""
    numpy = sys.modules["numpy"]
    return scalar in numpy.sctypeDict.values() and not has_wire_type(numpy.dtype(scalar))


def declared_array_type(scalar: object) -> str | None:
    """The same for ``NDArray[scalar]``, if that settles it."""
    numpy = sys.modules["numpy"]
    return _array_type_of(numpy.dtype(scalar)) if scalar in numpy.sctypeDict.values() else None


@functools.cache
def dtype_converters(name: str) -> tuple[_Converter, _Converter]:
    """From and to the wire. Cached, as places share an array only if they share their adapter."""
    dtype = sys.modules["numpy"].dtype(_DTYPES[name])

    def to_repr(array: Any) -> Any:
        if array_type(array) != name:
            raise refusal("type_mismatch", f"expected the dtype {dtype}, found {array.dtype}")
        return array

    return functools.partial(cast_exactly, dtype), to_repr


def array_items(array: Any) -> tuple[str, Any]:
    """The type and the bytes of an array: a view if it is row-major and little endian."""
    name = array_type(array)
    return name, array.astype(_DTYPES[name], order="C", copy=False).reshape(-1).view("u1")


def new_array(name: str, shape: Sequence[int]) -> tuple[Any, Any]:
    """An array that is still to be filled, and its bytes."""
    import numpy

    array = numpy.empty(shape, _dtype_of(name))
    return array, array.reshape(-1).view("u1")


def array_over(name: str, shape: Sequence[int], memory: memoryview) -> Any:
    import numpy

    return numpy.frombuffer(memory, _dtype_of(name)).reshape(shape)


def sparse_parts(sparse: Any) -> tuple[str, list[Any]]:
    """The format, and the index arrays and values if the wire has that format."""
    if not type(sparse).__module__.startswith("scipy."):
        raise refusal(
            "unsupported", f"a {type(sparse).__name__} would come back as a class of scipy"
        )
    if sparse.format == "coo":
        return "coo", [*sparse.coords, sparse.data]
    if sparse.format not in ("csr", "csc"):
        return sparse.format, []
    if sparse.ndim != 2:
        raise refusal("unsupported", f"a {sparse.format} array must have two dimensions; use coo")
    count = sparse.nnz
    return sparse.format, [sparse.indptr, sparse.indices[:count], sparse.data[:count]]


def new_sparse(layout: str, shape: Sequence[int], arrays: Sequence[Any]) -> Any:
    import scipy.sparse

    *indexes, values = arrays
    parts = (values, tuple(indexes)) if layout == "coo" else (values, *reversed(indexes))
    return getattr(scipy.sparse, f"{layout}_array")(parts, shape=tuple(shape))


@functools.cache
def sparse_converters(cls: type) -> tuple[_Converter, _Converter]:
    """From and to the wire, which has the format but does not tell a matrix from an array."""
    sparse = sys.modules["scipy.sparse"]

    def from_repr(array: Any) -> Any:
        found = array
        if issubclass(cls, sparse.spmatrix):
            found = getattr(sparse, f"{array.format}_matrix")(array)
        if not isinstance(found, cls):
            raise refusal("type_mismatch", f"expected {cls.__name__}, found {type(found).__name__}")
        return found

    def to_repr(value: Any) -> Any:
        if not issubclass(getattr(sparse, cls.__name__, object), cls):
            raise refusal("unsupported", f"a {cls.__name__} would come back as a class of scipy")
        return value

    return from_repr, to_repr


def arrow_stream(value: Any) -> Any:
    """A record batch or a table as an IPC stream."""
    import pyarrow

    try:
        value.validate(full=True)
    except pyarrow.ArrowInvalid as error:
        remedy = "cast that column to a type which holds its values"
        raise refusal(
            "inexact", f"a reader would refuse this Arrow data ({error}); {remedy}"
        ) from error

    def write_to(sink: Any) -> None:
        with pyarrow.ipc.new_stream(sink, value.schema) as writer:
            writer.write(value)

    # Counting first costs no copy, and saves those of a growing buffer.
    counter = pyarrow.MockOutputStream()
    write_to(counter)
    stream = pyarrow.allocate_buffer(counter.size())
    write_to(pyarrow.FixedSizeBufferWriter(stream))
    return stream


def new_arrow_buffer(size: int) -> Any:
    import pyarrow

    return pyarrow.allocate_buffer(size)


def read_arrow(stream: Any, is_table: bool) -> Any:
    import pyarrow

    reader = pyarrow.ipc.open_stream(pyarrow.py_buffer(stream))
    batches = list(reader)
    for batch in batches:
        # pyarrow trusts offsets, so those of a damaged stream would crash a later access.
        batch.validate(full=True)
    if is_table:
        return pyarrow.Table.from_batches(batches, reader.schema)
    if len(batches) > 1:
        raise refusal("type_mismatch", f"expected one record batch, found {len(batches)}")
    return batches[0] if batches else pyarrow.RecordBatch.from_pylist([], reader.schema)
