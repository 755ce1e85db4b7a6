from typing import Any, Literal, TypeVar, overload

from typing_extensions import Buffer, Self, disjoint_base

_T = TypeVar("_T")

__all__ = ["Codec", "__version__"]
__version__: str

@disjoint_base
class Codec:
    def __new__(
        cls,
        format: Literal["fury", "fory"] = "fury",
        mode: Literal["meta_share", "key_value", "consistent"] = "meta_share",
        refs: bool | None = None,
        max_depth: int = ...,
        *,
        deterministic: bool = False,
        exact_time: bool = False,
        max_empty_items: int = ...,
        max_copied_bytes: int = ...,
    ) -> Self: ...
    def dumps(self, obj: object, type: Any = None) -> bytes:
        """Write ``obj`` as one message. ``type`` is an annotation that declares it."""

    @overload
    def loads(self, data: Buffer, type: type[_T]) -> _T:
        """Read the one message that ``data`` holds. ``type`` is an annotation that declares it."""

    @overload
    def loads(self, data: Buffer, type: Any = None) -> Any: ...
    def _register(self, cls: type, identity: int | str | None, serializer: object) -> None: ...
    def _settings(self) -> dict[str, Any]: ...
    def _registrations(self) -> list[tuple[type, int | str, object]]: ...
