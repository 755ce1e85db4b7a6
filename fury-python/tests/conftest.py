"""The codecs that most tests take: one for each mode."""

import pytest

import fury_xlang as fury

pytest.register_assert_rewrite("support")


@pytest.fixture(params=["meta_share", "key_value", "consistent"])
def mode(request):
    return request.param


@pytest.fixture
def codec(mode):
    return fury.Fury(mode=mode)


@pytest.fixture(params=["meta_share", "key_value"])
def evolving_mode(request):
    return request.param


@pytest.fixture
def evolving(evolving_mode):
    return fury.Fury(mode=evolving_mode)
