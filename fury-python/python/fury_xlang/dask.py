"""Record files as Dask bags, and a serialization family for Dask distributed.

For the family, make ``client = Client(cluster, serializers=fury_xlang.dask.SERIALIZERS)``, and then
call ``fury_xlang.dask.install(client, codec)``. ``SERIALIZERS`` has this family first, and then
Dask's own for what the codec refuses, such as functions.
"""

from typing import Any

from distributed import Client, Worker, WorkerPlugin
from distributed.protocol.serialize import register_serialization_family

from ._bags import read_records, write_records
from ._codec import Fury, _default
from ._errors import EncodeError, LimitError

__all__ = ["SERIALIZERS", "install", "read_records", "register", "write_records"]

_FAMILY = "fury"

SERIALIZERS = [_FAMILY, "dask", "pickle"]

# A shorter buffer costs less to copy than to send as a frame of its own.
_MIN_FRAME = 16 << 10


def register(codec: Fury | None = None) -> None:
    """Make ``codec``, or the default one, the family ``"fury"`` in this process alone.

    The family has the classes that are registered by now. It leaves to the next one any value that
    would come back changed, such as a ``frozenset`` or a numpy scalar. A later call replaces it.
    """
    exact = (codec or _default)._refusing_changes()

    def dumps(value: object) -> tuple[dict[str, Any], list[Any]]:
        frames: list[Any] = []

        def keep_in_band(buffer: Any) -> bool:
            if buffer.raw().nbytes < _MIN_FRAME:
                return True
            frames.append(buffer.raw())
            return False

        try:
            message = exact.dumps(value, buffer_callback=keep_in_band)
        except (EncodeError, LimitError) as error:
            # This is how Dask is told to try the next family.
            raise NotImplementedError(str(error)) from error
        return {"serializer": _FAMILY}, [message, *frames]

    def loads(_header: dict[str, Any], frames: list[Any]) -> Any:
        return exact.loads(frames[0], buffers=frames[1:])

    register_serialization_family(_FAMILY, dumps, loads)  # type: ignore[no-untyped-call]


class _Plugin(WorkerPlugin):
    name = "fury-xlang"

    def __init__(self, codec: Fury) -> None:
        self.codec = codec

    def setup(self, worker: Worker) -> None:
        register(self.codec)
        # A worker names the families that it wants its peers to answer in.
        worker.rpc.serializers = worker.rpc.deserializers = SERIALIZERS


def install(client: Client, codec: Fury | None = None) -> None:
    """Register ``codec``, or the default one, here and on every worker, present or future.

    Workers then exchange results through it. They get the classes that it has registered by now.
    """
    register(codec)
    client.register_plugin(_Plugin(codec or _default))
