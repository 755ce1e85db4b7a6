"""A serializer for kombu, and so for Celery.

``fury_xlang.kombu.register(codec)`` in each process, and then ``task_serializer = "fury"``,
``result_serializer = "fury"`` and ``accept_content = ["fury"]``.
"""

from kombu import serialization

from ._codec import Fury, _default

__all__ = ["register"]


def register(codec: Fury | None = None, *, name: str = "fury") -> None:
    """Make ``codec``, or the default one, the serializer of this name.

    Its content type is ``application/x-`` and the name.
    """
    codec = codec or _default
    serialization.register(name, codec.dumps, codec.loads, f"application/x-{name}", "binary")
