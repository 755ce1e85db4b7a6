"""Numbers, times, paths and addresses of the standard library."""

import datetime
import decimal
from typing import Any

from .._errors import refusal
from .._markers import BigInt, Int32, UInt8
from .._reducers import Reducer
from .catalog import checked, constants, reducer, standard

_UTC = datetime.timezone.utc
_LIMIT = 10_000

constants(
    *(f"datetime.{name}" for name in ("date", "time", "datetime", "timedelta")),
    *("decimal.Decimal", "fractions.Fraction", "uuid.UUID", "pathlib.Path", "types.NoneType"),
    *("builtins.Ellipsis", "builtins.NotImplemented"),
)


@standard("fury.Complex", "builtins:complex")
def _complex(cls: Any) -> Reducer:
    return reducer(cls, {"re": float, "im": float}, lambda z: (z.real, z.imag), cls)


@standard("fractions.Fraction")
def _fraction(cls: Any) -> Reducer:
    return reducer(cls, {"numerator": BigInt, "denominator": BigInt}, cls.as_integer_ratio, cls)


def _lacks_wire_form(number: decimal.Decimal, _: bool) -> bool:
    exponent = number.as_tuple().exponent
    return (
        isinstance(exponent, str) or abs(exponent) > _LIMIT or (number.is_signed() and not number)
    )


@standard("decimal.Decimal", when=_lacks_wire_form, exact_only=True)
def _decimal(cls: Any) -> Reducer:
    def make(text: str) -> Any:
        # Comparing it with a number of another class would work out that power of ten.
        if (
            isinstance(exponent := (number := cls(text)).as_tuple().exponent, int)
            and abs(exponent) > _LIMIT
        ):
            raise refusal("unsupported", "the Decimal has too large an exponent")
        return number

    return reducer(cls, {"text": str}, lambda number: (str(make(str(number))),), make)


@standard("builtins.range")
def _range(cls: Any) -> Reducer:
    def whole(number: Any) -> Any:
        # The Fory format writes an int past 64 bits as a decimal.
        is_big = type(number) is decimal.Decimal and number.as_tuple().exponent == 0
        return int(number) if is_big else checked(number, int)

    def make(*numbers: object) -> Any:
        return cls(*map(whole, numbers))

    # The fields of a slice, so that one Rust type reads both in any mode.
    fields = dict.fromkeys(("start", "stop", "step"), Any)
    return reducer(cls, fields, lambda span: (span.start, span.stop, span.step), make)


@standard("builtins.slice")
def _slice(cls: Any) -> Reducer:
    fields = dict.fromkeys(("start", "stop", "step"), Any)
    return reducer(cls, fields, lambda s: (s.start, s.stop, s.step), cls, looks_inside=False)


def _as_text(cls: Any, field: str, make: Any = None) -> Reducer:
    return reducer(cls, {field: str}, lambda value: (str(value),), make or cls)


@standard("fury.Path", "pathlib:Path", "pathlib:PosixPath", "pathlib:WindowsPath")
def _path(cls: Any) -> Reducer:
    return _as_text(cls, "path")


standard("pathlib.PurePosixPath")(_path)
standard("pathlib.PureWindowsPath")(_path)


@standard("fury.IpAddress", "ipaddress:IPv4Address", "ipaddress:IPv6Address")
def _ip_address(cls: Any) -> Reducer:
    from ipaddress import ip_address

    return _as_text(cls, "address", ip_address)


def _with_prefix(cls: Any, make: Any) -> Reducer:
    def take(value: object) -> tuple[str, int]:
        address, _, prefix = str(value).rpartition("/")
        return address, int(prefix)

    return reducer(
        cls, {"address": str, "prefix": UInt8}, take, lambda at, bits: make(f"{at}/{bits}")
    )


@standard("fury.IpNetwork", "ipaddress:IPv4Network", "ipaddress:IPv6Network")
def _ip_network(cls: Any) -> Reducer:
    from ipaddress import ip_network

    return _with_prefix(cls, ip_network)


@standard("fury.IpInterface", "ipaddress:IPv4Interface", "ipaddress:IPv6Interface")
def _ip_interface(cls: Any) -> Reducer:
    from ipaddress import ip_interface

    return _with_prefix(cls, ip_interface)


@standard("zoneinfo.ZoneInfo")
def _zone(cls: Any) -> Reducer:
    def take(zone: Any) -> tuple[str]:
        if zone.key is None:
            raise refusal("unsupported", "a ZoneInfo that was read from a file has no key to go by")
        return (zone.key,)

    return reducer(cls, {"key": str}, take, cls)


@standard("datetime.timezone")
def _fixed_zone(cls: Any) -> Reducer:
    def make(offset: datetime.timedelta, name: str | None) -> Any:
        return cls(offset) if name is None else cls(offset, name)

    fields = {"offset": datetime.timedelta, "name": str | None}
    return reducer(cls, fields, lambda zone: (*zone.__getinitargs__(), None)[:2], make)


@standard("pydantic_core.TzInfo")
def _parsed_zone(cls: Any) -> Reducer:
    return reducer(
        cls, {"seconds": Int32}, lambda zone: (zone.utcoffset(None).total_seconds(),), cls
    )


def _is_zoned(moment: datetime.datetime, _: bool) -> bool:
    """Whether its local time, its offset and the key of its zone, if any, say all about it."""
    zone: Any = moment.tzinfo
    if type(zone) is datetime.timezone:
        offset, *name = zone.__getinitargs__()  # type: ignore[attr-defined]
        return bool(offset) and not (name or offset.microseconds or moment.fold)
    if (type(zone).__module__, type(zone).__name__) != ("zoneinfo", "ZoneInfo") or not zone.key:
        return False
    return not moment.fold or moment.utcoffset() != moment.replace(fold=0).utcoffset()


@standard("fury.ZonedDateTime", "datetime:datetime", when=_is_zoned, exact_only=True)
def _zoned(cls: Any) -> Reducer:
    from zoneinfo import ZoneInfo

    def take(moment: Any) -> tuple[object, ...]:
        local = moment.replace(tzinfo=None, fold=0)
        return local, int(moment.utcoffset().total_seconds()), getattr(moment.tzinfo, "key", "")

    def make(local: Any, offset: int, key: str) -> Any:
        if not key:
            return local.replace(tzinfo=datetime.timezone(datetime.timedelta(seconds=offset)))
        for fold in (0, 1):
            moment = local.replace(tzinfo=ZoneInfo(key), fold=fold)
            if moment.utcoffset().total_seconds() == offset:
                return moment
        raise refusal(
            "inexact",
            f"{local} has not the offset {offset} s in {key} here; give both ends the same tzdata",
        )

    return reducer(cls, {"local": cls, "offset": Int32, "zone": str}, take, make)


def _with_zone(cls: Any) -> Reducer:
    return reducer(
        cls,
        {"local": cls, "zone": Any, "fold": bool},
        lambda time: (time.replace(tzinfo=None, fold=0), time.tzinfo, bool(time.fold)),
        lambda local, zone, fold: local.replace(tzinfo=zone, fold=int(fold)),
        looks_inside=False,
    )


standard(
    "datetime.datetime",
    when=lambda moment, _: moment.fold or not (moment.tzinfo is None or moment.tzinfo is _UTC),
    exact_only=True,
)(_with_zone)
standard(
    "datetime.time", when=lambda time, _: time.fold or time.tzinfo is not None, exact_only=True
)(_with_zone)
