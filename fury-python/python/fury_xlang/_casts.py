"""Exact conversions into numpy arrays, by the rules that single numbers follow."""

import contextlib
import math
from typing import Any

from ._errors import refusal


def array_of(items: list[Any]) -> Any:
    """The elements of a list, set or tuple, with the first dtype that holds them all exactly."""
    import numpy

    classes = set(map(type, items))
    if classes == {bool}:
        return numpy.array(items, bool)
    if not classes <= {int, float}:
        found = next(type(item).__name__ for item in items if type(item) not in (int, float))
        raise refusal("type_mismatch", f"expected numbers for an ndarray, found {found}")
    if int not in classes:
        return numpy.array(items, "float64")
    integers = ["int64", "uint64"]
    for dtype in ["float64", *integers] if float in classes else [*integers, "float64"]:
        with contextlib.suppress(OverflowError, ValueError):
            array = numpy.array(items, dtype)
            if all(map(_is_same_number, items, array.tolist())):
                return array
    raise refusal("inexact", "no dtype holds all these numbers exactly")


def _is_same_number(given: float, held: float) -> bool:
    if math.isnan(held):
        return math.isnan(given)
    return given == held and math.copysign(1, given) == math.copysign(1, held)


def cast_exactly(dtype: Any, array: Any) -> Any:
    """``array`` itself if it has this dtype, and else a copy with the same numbers."""
    import numpy

    if array.dtype == dtype or not array.size:
        return array.astype(dtype, copy=False)
    if "b" in (array.dtype.kind, dtype.kind):
        raise refusal("type_mismatch", f"expected the dtype {dtype}, found {array.dtype}")
    with numpy.errstate(all="ignore"):
        cast = array.astype(dtype)
        back = cast.astype(array.dtype)
        # A cast that overflows can wrap or saturate, and the one back can undo that.
        is_exact = _within(array, dtype) & _within(cast, array.dtype)
    # The bits tell the two zeros apart, and one NaN from another.
    bits = f"u{array.dtype.itemsize}"
    is_exact &= back.view(bits) == array.view(bits)
    if not is_exact.all():
        index = tuple(map(int, numpy.unravel_index(is_exact.argmin(), array.shape)))
        place = f"the item at {list(index)}"
        raise refusal("inexact", f"{place}, {array[index].item()}, does not fit {dtype} exactly")
    return cast


def _within(array: Any, dtype: Any) -> Any:
    """Which items lie in the range of ``dtype``. That of floats has the infinities."""
    import numpy

    if dtype.kind == "f":
        return numpy.ones(array.shape, bool)
    bounds = numpy.iinfo(dtype)
    if array.dtype.kind == "f":
        # Both of these are exact as floats, unlike the greatest integer.
        wide = array.astype("float64", copy=False)
        return (wide >= float(bounds.min)) & (wide < float(bounds.max + 1))
    own = numpy.iinfo(array.dtype)
    return (array >= max(bounds.min, own.min)) & (array <= min(bounds.max, own.max))
