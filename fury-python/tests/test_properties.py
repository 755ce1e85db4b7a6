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


@pytest.mark.parametrize("refs", [False, True])
@settings(derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))
@given(value=values)
def test_builtin_values_survive_every_mode(refs, value):
    for mode in ("meta_share", "key_value", "consistent"):
        assert_same(round_trip(fury.Fury(mode=mode, refs=refs), value), value)
