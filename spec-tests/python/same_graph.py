"""A stricter `==`: the same types, bits and sharing, and an end on cycles."""

import dataclasses
import struct
from decimal import Decimal

import numpy as np
import scipy.sparse


def assert_same_graph(left, right):
    partners, claimed = {}, set()
    pending = [(left, right)]
    while pending:
        left, right = pending.pop()
        assert type(left) is type(right)
        if isinstance(left, list | dict | set) or dataclasses.is_dataclass(left):
            if id(left) in partners:
                assert partners[id(left)] is right, "an object is shared on the left only"
                continue
            assert id(right) not in claimed, "an object is shared on the right only"
            partners[id(left)] = right
            claimed.add(id(right))

        if isinstance(left, list | tuple):
            pending += zip(left, right, strict=True)
        elif isinstance(left, dict):
            assert left.keys() == right.keys()
            pending += [(value, right[key]) for key, value in left.items()]
        elif dataclasses.is_dataclass(left):
            names = [field.name for field in dataclasses.fields(left)]
            pending += [(getattr(left, name), getattr(right, name)) for name in names]
        elif isinstance(left, np.ndarray):
            np.testing.assert_array_equal(left, right, strict=True)
        elif scipy.sparse.issparse(left):
            pending.append((left.toarray(), right.toarray()))
        elif isinstance(left, float):
            assert struct.pack("d", left) == struct.pack("d", right)
        elif isinstance(left, Decimal):
            assert left.as_tuple() == right.as_tuple()
        else:
            assert left == right
