"""The values of numpy, scipy and pyarrow that have no wire type of their own."""

import re
from array import array
from typing import Any

from .._bulk import has_wire_type, is_unchanged
from .._categories import natural_form
from .._errors import refusal
from .._reducers import Reducer
from .catalog import checked, constants, reducer, standard

_SIMPLE_DTYPE = re.compile(r"[<>|][biufcmMSUVO]\d{0,10}(\[\d{0,10}\w{1,2}\])?")
# For each, the bound of the index into its state, which numpy does not check.
_BIT_GENERATORS = {"MT19937": 624, "Philox": 4, "PCG64": 0, "PCG64DXSM": 0, "SFC64": 0}

constants(
    *(f"numpy.{kind}{bits}" for kind in ("int", "uint") for bits in (8, 16, 32, 64)),
    *(f"numpy.{name}" for name in ("float16", "float32", "float64", "complex64", "complex128")),
    *(f"numpy.{name}" for name in ("bool", "str_", "bytes_", "object_", "number", "ndarray")),
    *("numpy.datetime64", "numpy.timedelta64"),
)


@standard("numpy.dtype", takes_subclasses=True)
def _dtype(cls: Any) -> Reducer:
    import numpy

    def take(dtype: Any) -> tuple[Any, Any]:
        metadata = dtype.metadata and dict(dtype.metadata)
        if dtype.names is not None:
            parts = [[name, *dtype.fields[name]] for name in dtype.names]
            flags = {"aligned": dtype.isalignedstruct, "record": dtype.type is numpy.record}
            return {"fields": parts, "size": dtype.itemsize, **flags}, metadata
        if dtype.subdtype:
            return {"item": dtype.base, "shape": [*dtype.shape]}, metadata
        if dtype.kind == "T":
            missing = {"na_object": dtype.na_object} if hasattr(dtype, "na_object") else {}
            return {"coerce": dtype.coerce, **missing}, metadata
        if dtype.isbuiltin == 2 or not _SIMPLE_DTYPE.fullmatch(dtype.str):
            raise refusal("unsupported", f"the dtype {dtype} has no wire type")
        return dtype.str, metadata

    def make(spec: Any, metadata: Any) -> Any:
        if isinstance(spec, str) and _SIMPLE_DTYPE.fullmatch(spec):
            dtype = cls(spec)
        elif "coerce" in spec:
            dtype = numpy.dtypes.StringDType(**spec)
        elif "item" in spec:
            dtype = cls((checked(spec["item"], cls), tuple(spec["shape"])))
        else:
            layout = {
                "names": [part[0] for part in spec["fields"]],
                "formats": [checked(part[1], cls) for part in spec["fields"]],
                "offsets": [part[2] for part in spec["fields"]],
                "titles": [(*part, None)[3] for part in spec["fields"]],
            }
            dtype = cls({**layout, "itemsize": spec["size"], "aligned": spec["aligned"]})
            dtype = cls((numpy.record, dtype)) if spec["record"] else dtype
        return cls(dtype, metadata=metadata) if metadata else dtype

    return reducer(cls, {"spec": Any, "metadata": Any}, take, make)


def _needs_form(array: Any, exact: bool) -> bool:
    return not has_wire_type(array.dtype) or (exact and not is_unchanged(array))


@standard("numpy.ndarray", when=_needs_form)
def _ndarray(cls: Any) -> Reducer:
    import numpy

    def take(array: Any) -> tuple[Any, ...]:
        head = array.dtype, [*array.shape], array.flags.fnc
        if not array.dtype.hasobject:
            flat = numpy.ascontiguousarray(array.ravel("A" if array.flags.fnc else "C"))
            return *head, flat.view("u1") if array.nbytes else b"", None
        # A byte for each word vouches for the size, which a reader needs before the items.
        backing, names = bytes(array.nbytes // 8), array.dtype.names
        return *head, backing, [array[name] for name in names] if names else array.ravel().tolist()

    def make(dtype: Any, shape: list[int], is_fortran: bool, data: Any) -> Any:
        order: Any = "F" if is_fortran else "C"
        size = numpy.prod(shape, dtype=object) * checked(dtype, numpy.dtype).itemsize
        memory = numpy.frombuffer(data, "u1")
        if memory.size != (size // 8 if dtype.hasobject else size):
            raise refusal("type_mismatch", "the shape and the data of an array disagree")
        if dtype.hasobject or not size:
            return numpy.empty(shape, dtype, order)
        return cls(shape, dtype, memory, order=order)

    def fill(array: Any, items: Any) -> None:
        if array.dtype.hasobject and array.dtype.names:
            for name, column in zip(array.dtype.names, items, strict=True):
                array[name] = checked(column, cls)
        elif array.dtype.hasobject:
            flat = numpy.fromiter(checked(items, list), array.dtype, len(items))
            array[...] = flat.reshape(array.shape)

    early = {"dtype": Any, "dims": list[int], "fortran": bool, "data": Any}
    return reducer(cls, early, take, make, late={"items": Any}, fill=fill)


@standard(
    "numpy.generic",
    when=lambda scalar, exact: exact or natural_form(type(scalar)) is None,
    takes_subclasses=True,
)
def _scalar(cls: Any) -> Reducer:
    import numpy

    def take(scalar: Any) -> tuple[str, Any]:
        # An array would drop the zeros at the end of a text.
        if scalar.dtype.kind in "SU":
            return scalar.dtype.char, scalar.__getnewargs__()[0]
        return scalar.dtype.char, numpy.array([scalar])

    def make(code: str, content: Any) -> Any:
        if code in ("S", "U"):
            return numpy.dtype(code).type(checked(content, bytes if code == "S" else str))
        items = numpy.asarray(checked(content, numpy.ndarray | array))
        return (items.astype(code) if code in tuple("ilqILQ") else items)[0]

    return reducer(cls, {"code": str, "content": Any}, take, make)


@standard("numpy.ma.MaskedArray")
def _masked(cls: Any) -> Reducer:
    import numpy

    def take(masked: Any) -> tuple[Any, ...]:
        mask = None if masked.mask is numpy.ma.nomask else masked.mask
        return masked.data, mask, masked._fill_value, masked.hardmask

    def make(data: Any, mask: Any, filler: Any, is_hard: bool) -> Any:
        mask = numpy.ma.nomask if mask is None else checked(mask, numpy.ndarray)
        return cls(
            checked(data, numpy.ndarray), mask, fill_value=filler, hard_mask=is_hard, shrink=False
        )

    return reducer(cls, {"data": Any, "mask": Any, "fill_value": Any, "hard": bool}, take, make)


def _view(cls: Any) -> Reducer:
    import numpy

    return reducer(
        cls,
        {"array": Any},
        lambda view: (view.view(numpy.ndarray),),
        lambda plain: checked(plain, numpy.ndarray).view(cls),
    )


standard("numpy.matrix", exact_only=True)(_view)
standard("numpy.recarray", exact_only=True)(_view)


def _bit_generator(state: Any) -> Any:
    import numpy.random

    name = state["bit_generator"]
    index = state["state"].get("pos", state.get("buffer_pos", 0))
    if name not in _BIT_GENERATORS or not 0 <= index <= _BIT_GENERATORS[name]:
        raise refusal("unsupported", f"this state of the bit generator {name} cannot be used")
    return getattr(numpy.random, name)


@standard("numpy.random.RandomState")
def _random_state(cls: Any) -> Reducer:
    def make(state: Any) -> Any:
        generator = cls(_bit_generator(state)(0))
        generator.set_state(state)
        return generator

    def take(generator: Any) -> tuple[Any]:
        _bit_generator(state := generator.get_state(legacy=False))
        return (state,)

    return reducer(cls, {"state": dict[str, Any]}, take, make)


@standard("numpy.random.Generator")
def _generator(cls: Any) -> Reducer:
    import numpy.random

    def take(generator: Any) -> tuple[Any, Any]:
        bits = generator.bit_generator
        _bit_generator(bits.state)
        return bits.state, bits.seed_seq and bits.seed_seq.state

    def make(state: Any, seeds: Any) -> Any:
        if seeds and seeds["pool_size"] > 1024:
            raise refusal("unsupported", "the pool of a SeedSequence is too large")
        bits = _bit_generator(state)(numpy.random.SeedSequence(**seeds or {}))
        bits.state = state
        return cls(bits)

    return reducer(cls, {"state": dict[str, Any], "seeds": Any}, take, make)


@standard(
    "scipy.sparse.spmatrix",
    *(f"scipy.sparse:{each}_matrix" for each in ("coo", "csr", "csc")),
    exact_only=True,
)
def _sparse_matrix(cls: Any) -> Reducer:
    import scipy.sparse

    def convert(sparse: Any, kind: str) -> Any:
        return getattr(scipy.sparse, f"{sparse.format}_{kind}")(sparse)

    return reducer(
        cls,
        {"array": scipy.sparse.sparray},
        lambda m: (convert(m, "array"),),
        lambda a: convert(a, "matrix"),
    )


@standard("pyarrow.ChunkedArray")
def _chunked(cls: Any) -> Reducer:
    import pyarrow

    return reducer(
        cls,
        {"table": pyarrow.Table},
        lambda c: (pyarrow.table([c], [""]),),
        lambda table: table.column(0),
    )


@standard("pyarrow.Array", takes_subclasses=True)
def _arrow_array(cls: Any) -> Reducer:
    import pyarrow

    return reducer(
        cls,
        {"batch": pyarrow.RecordBatch},
        lambda a: (pyarrow.record_batch([a], [""]),),
        lambda batch: batch.column(0),
    )
