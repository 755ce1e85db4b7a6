"""Random built-in values, from a fixed seed."""

from datetime import timezone

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from support import assert_same, round_trip

import fury_xlang as fury

scalars = st.one_of(
    st.none(),
    st.booleans(),
    st.integers(),
    st.floats(),
    st.text(),
    st.binary(),
    st.uuids(),
    st.dates(),
    st.times(),
    st.timedeltas(),
    st.datetimes(timezones=st.sampled_from([None, timezone.utc])),
    st.decimals(allow_nan=False, allow_infinity=False).filter(lambda d: d or not d.is_signed()),
)
keys = st.recursive(
    scalars, lambda key: st.lists(key).map(tuple) | st.frozensets(key), max_leaves=4
)
values = st.recursive(
    scalars | st.sets(keys, max_size=4),
    lambda value: st.lists(value) | st.lists(value).map(tuple) | st.dictionaries(keys, value),
    max_leaves=12,
)


# What the Fory format has types for.
fory_keys = st.booleans() | st.integers(-(2**63), 2**63 - 1) | st.text() | st.dates()
fory_values = st.recursive(
    fory_keys | st.none() | st.floats() | st.binary() | st.timedeltas() | st.sets(fory_keys),
    lambda value: st.lists(value) | st.dictionaries(fory_keys, value),
    max_leaves=12,
)
seeded = settings(
    derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)


@pytest.mark.parametrize("refs", [False, True])
@seeded
@given(value=fory_values)
def test_builtin_values_survive_the_fory_format(refs, value):
    for mode in ("meta_share", "consistent"):
        assert_same(round_trip(fury.Fury(format="fory", mode=mode, refs=refs), value), value)


@pytest.mark.parametrize("refs", [False, True])
@seeded
@given(value=values)
def test_builtin_values_survive_every_mode(refs, value):
    for mode in ("meta_share", "key_value", "consistent"):
        assert_same(round_trip(fury.Fury(mode=mode, refs=refs), value), value)
