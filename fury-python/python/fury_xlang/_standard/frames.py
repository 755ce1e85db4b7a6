"""The frames, series and scalars of pandas and polars."""

import importlib.util
import io
from typing import Any

from .._errors import refusal
from .._reducers import Reducer
from .catalog import checked, constants, reducer, standard

constants("pandas.NA", "pandas.NaT")


def _has_arrow() -> bool:
    return importlib.util.find_spec("pyarrow") is not None


def _values(holder: Any) -> Any:
    """The numpy or extension array behind a series or an index."""
    import numpy

    return holder.to_numpy() if isinstance(holder.dtype, numpy.dtype) else holder.array


def _array(values: Any) -> Any:
    import numpy
    import pandas

    return checked(values, numpy.ndarray | pandas.api.extensions.ExtensionArray)


def _series(values: Any) -> Any:
    import pandas

    return pandas.Series(_array(values), dtype=values.dtype, copy=False)


def _is_held_by_arrow(values: Any) -> bool:
    import numpy
    import pandas

    if isinstance(values, numpy.ndarray):
        return values.dtype.kind in "biuf" and values.dtype.isnative and values.itemsize <= 8
    return isinstance(values, pandas.arrays.ArrowExtensionArray)


def _with_labels(table: Any, index: Any, extras: tuple[Any, bool]) -> Any:
    import pandas

    table.index = checked(index, pandas.Index)
    table.attrs, table.flags.allows_duplicate_labels = extras
    return table


@standard("pandas.DataFrame")
def _frame(cls: Any) -> Reducer:
    import numpy
    import pandas

    def take(frame: Any) -> tuple[Any, ...]:
        """A column that the table holds has only its dtype in ``arrays``."""
        arrays, table = [_values(column) for _, column in frame.items()], None
        held = [at for at, values in enumerate(arrays) if _is_held_by_arrow(values)]
        if held and _has_arrow():
            import pyarrow

            names = [str(frame.columns[at]) for at in held]
            table = pyarrow.table(
                [pyarrow.array(arrays[at], from_pandas=False) for at in held], names
            )
            for at in held:
                arrays[at] = arrays[at].dtype
        return (
            table,
            arrays,
            frame.columns,
            frame.index,
            frame.attrs,
            frame.flags.allows_duplicate_labels,
        )

    def make(table: Any, arrays: list[Any], columns: Any, index: Any, *extras: Any) -> Any:
        held = iter(() if table is None else table.columns)

        def restore(each: Any) -> Any:
            if isinstance(each, numpy.dtype):
                return numpy.array(next(held).to_numpy()).astype(each, casting="no", copy=False)
            is_dtype = isinstance(each, pandas.api.extensions.ExtensionDtype)
            return each.__from_arrow__(next(held)) if is_dtype else each

        series = {at: _series(restore(each)) for at, each in enumerate(arrays)}
        if any(len(column) != len(index) for column in series.values()):
            raise refusal("type_mismatch", "the columns and the index of a frame differ in length")
        frame = cls(series, index=None if series else range(len(index)), copy=False)
        frame.columns = checked(columns, pandas.Index)
        return _with_labels(frame, index, (extras[0], extras[1]))

    fields = {"table": Any, "arrays": list[Any], "columns": Any, "index": Any}
    return reducer(cls, {**fields, "attrs": dict[Any, Any], "allows_duplicates": bool}, take, make)


@standard("pandas.Series")
def _column(cls: Any) -> Reducer:
    def take(series: Any) -> tuple[Any, ...]:
        return (
            _values(series),
            series.name,
            series.index,
            series.attrs,
            series.flags.allows_duplicate_labels,
        )

    def make(values: Any, name: Any, index: Any, *extras: Any) -> Any:
        series = _series(values)
        series.name = name
        return _with_labels(series, index, (extras[0], extras[1]))

    fields = {"values": Any, "name": Any, "index": Any, "attrs": dict[Any, Any]}
    return reducer(cls, {**fields, "allows_duplicates": bool}, take, make)


@standard("pandas.RangeIndex")
def _range_index(cls: Any) -> Reducer:
    fields = {"range": range, "name": Any}
    return reducer(
        cls,
        fields,
        lambda i: (range(i.start, i.stop, i.step), i.name),
        lambda span, name: cls(span, name=name),
    )


@standard("pandas.MultiIndex")
def _multi_index(cls: Any) -> Reducer:
    def make(levels: list[Any], codes: list[Any], names: list[Any]) -> Any:
        return cls(
            [checked(level, cls.__base__) for level in levels], [*map(_array, codes)], names=names
        )

    fields = dict.fromkeys(("levels", "codes", "names"), list[Any])
    return reducer(cls, fields, lambda i: ([*i.levels], [*i.codes], [*i.names]), make)


@standard("pandas.Index", takes_subclasses=True)
def _index(cls: Any) -> Reducer:
    def take(index: Any) -> tuple[Any, ...]:
        return _values(index), index.name, index.freq if index.dtype.kind in "mM" else None

    def make(values: Any, name: Any, frequency: Any) -> Any:
        index = cls(_array(values), dtype=values.dtype, name=name, tupleize_cols=False)
        return index if frequency is None else type(index)(index, freq=frequency)

    return reducer(cls, {"values": Any, "name": Any, "freq": Any}, take, make)


@standard("pandas.ExtensionDtype", "pandas.api.extensions:ExtensionDtype", takes_subclasses=True)
def _dtype(cls: Any) -> Reducer:
    import pandas

    # The attributes that are also the arguments of each class.
    arguments = {
        "CategoricalDtype": ("categories", "ordered"),
        "DatetimeTZDtype": ("unit", "tz"),
        "IntervalDtype": ("subtype", "closed"),
        "PeriodDtype": ("freq",),
        "SparseDtype": ("subtype", "fill_value"),
        "StringDtype": ("storage", "na_value"),
    }

    def take(dtype: Any) -> tuple[str, list[Any]]:
        name = type(dtype).__name__
        if getattr(pandas, name, None) is not type(dtype):
            raise refusal("unsupported", f"the dtype {dtype} has no wire type")
        if name == "ArrowDtype":
            import pyarrow

            return name, [pyarrow.array([], dtype.pyarrow_dtype)]
        return name, [
            getattr(dtype, each)
            for each in arguments.get(name, ())
            if each != "na_value" or dtype.na_value is not pandas.NA
        ]

    def make(name: str, given: list[Any]) -> Any:
        kind = vars(pandas).get(name)
        if not (isinstance(kind, type) and issubclass(kind, cls)):
            raise refusal("unsupported", f"pandas has no dtype called {name!r}")
        return kind(*([given[0].type] if name == "ArrowDtype" else given))

    return reducer(cls, {"name": str, "arguments": list[Any]}, take, make)


@standard("pandas.ExtensionArray", "pandas.api.extensions:ExtensionArray", takes_subclasses=True)
def _extension_array(cls: Any) -> Reducer:
    import numpy
    import pandas
    from pandas import arrays

    masked = (arrays.IntegerArray, arrays.FloatingArray, arrays.BooleanArray)

    def take(values: Any) -> tuple[Any, list[Any]]:
        if isinstance(values, arrays.ArrowExtensionArray):
            parts = [values.__arrow_array__()]
        elif isinstance(values, pandas.Categorical):
            parts = [values.codes]
        elif isinstance(values, arrays.IntervalArray):
            parts = [values.left, values.right]
        elif isinstance(values, masked):
            parts = [values.to_numpy(values.dtype.numpy_dtype, na_value=0), values.isna()]
        elif isinstance(values, arrays.DatetimeArray | arrays.TimedeltaArray | arrays.PeriodArray):
            parts = [values.asi8]
        else:
            parts = [numpy.asarray(values)]
        return values.dtype.numpy_dtype if type(
            values
        ) is arrays.NumpyExtensionArray else values.dtype, parts

    def make(dtype: Any, parts: list[Any]) -> Any:
        first = parts[0]
        if isinstance(dtype, pandas.IntervalDtype):
            return arrays.IntervalArray.from_arrays(
                *(checked(p, pandas.Index) for p in parts), dtype=dtype
            )
        if type(first).__module__.startswith("pyarrow."):
            return checked(dtype, pandas.api.extensions.ExtensionDtype).__from_arrow__(first)
        checked(first, numpy.ndarray)
        if isinstance(dtype, numpy.dtype):
            return (
                pandas.array(first.view(dtype))
                if dtype.kind in "mM"
                else arrays.NumpyExtensionArray(first)
            )
        if isinstance(dtype, pandas.CategoricalDtype):
            return pandas.Categorical.from_codes(first, dtype=dtype)
        if isinstance(dtype, pandas.DatetimeTZDtype):
            return (
                pandas.array(first.view(f"M8[{dtype.unit}]"))
                .tz_localize("UTC")
                .tz_convert(dtype.tz)
            )
        kind = checked(dtype, pandas.api.extensions.ExtensionDtype).construct_array_type()
        if kind in masked:
            return kind(first, _array(parts[1]))
        return (
            kind(first, dtype=dtype) if kind is arrays.PeriodArray else pandas.array(first, dtype)
        )

    return reducer(cls, {"dtype": Any, "parts": list[Any]}, take, make)


@standard(
    "pandas.Timestamp",
    when=lambda time, exact: exact or time.nanosecond or not 0 < time.year < 10_000,
)
def _timestamp(cls: Any) -> Reducer:
    import numpy

    def make(value: Any, zone: Any) -> Any:
        moment = cls(checked(value, numpy.datetime64))
        return moment if zone is None else moment.tz_localize("UTC").tz_convert(zone)

    return reducer(cls, {"value": Any, "zone": Any}, lambda time: (time.asm8, time.tz), make)


@standard("pandas.Timedelta", when=lambda span, exact: exact or span.nanoseconds)
def _timedelta(cls: Any) -> Reducer:
    import numpy

    return reducer(
        cls, {"value": Any}, lambda span: (span.asm8,), lambda v: cls(checked(v, numpy.timedelta64))
    )


@standard("pandas.Period")
def _period(cls: Any) -> Reducer:
    fields = {"ordinal": int, "freq": Any}
    return reducer(
        cls,
        fields,
        lambda p: (p.ordinal, p.freq),
        lambda ordinal, freq: cls(ordinal=ordinal, freq=freq),
    )


@standard("pandas.Interval")
def _interval(cls: Any) -> Reducer:
    import pandas

    def take(interval: Any) -> tuple[Any, str]:
        ends = [interval.left, interval.right]
        # An index keeps pandas' own times in every codec.
        return pandas.Index(ends) if hasattr(interval.left, "asm8") else ends, interval.closed

    return reducer(
        cls, {"ends": Any, "closed": str}, take, lambda ends, closed: cls(ends[0], ends[1], closed)
    )


@standard("pandas.Offset", "pandas.tseries.offsets:BaseOffset", takes_subclasses=True)
def _offset(cls: Any) -> Reducer:
    from pandas.tseries import offsets

    def make(name: str, count: int, normalize: bool, options: dict[str, Any]) -> Any:
        kind = vars(offsets).get(name)
        if not (isinstance(kind, type) and cls in kind.__mro__):
            raise refusal("unsupported", f"pandas has no offset called {name!r}")
        return kind(count, normalize, **options)

    def take(offset: Any) -> tuple[Any, ...]:
        options = {name: value for name, value in offset.kwds.items() if name != "calendar"}
        parts = type(offset).__name__, offset.n, offset.normalize, options
        if make(*parts) != offset:
            raise refusal("inexact", f"the offset {offset} would come back changed")
        return parts

    return reducer(
        cls, {"name": str, "n": int, "normalize": bool, "options": dict[str, Any]}, take, make
    )


def _polars_content(frame: Any) -> Any:
    """An Arrow table if that keeps the dtypes, and else polars' own stream."""
    import polars

    if polars.Object in frame.dtypes:
        raise refusal("unsupported", "a polars column of objects has no wire type")
    try:
        if frame.width and polars.DataFrame(frame.clear().to_arrow()).schema == frame.schema:
            return frame.to_arrow()
    except (ImportError, ValueError):
        pass
    return frame.write_ipc_stream(None).getvalue()


def _polars_frame(content: Any) -> Any:
    import polars

    if isinstance(content, bytes):
        return polars.read_ipc_stream(io.BytesIO(content))
    import pyarrow

    return polars.DataFrame(checked(content, pyarrow.Table))


@standard("polars.DataFrame")
def _polars(cls: Any) -> Reducer:
    return reducer(cls, {"table": Any}, lambda frame: (_polars_content(frame),), _polars_frame)


@standard("polars.Series")
def _polars_series(cls: Any) -> Reducer:
    def take(series: Any) -> tuple[Any, str]:
        return _polars_content(series.rename("values").to_frame()), series.name

    return reducer(
        cls,
        {"table": Any, "name": str},
        take,
        lambda table, name: _polars_frame(table).to_series().rename(name),
    )
