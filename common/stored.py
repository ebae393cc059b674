"""Turn dataclasses into the nested JSON values and arrays that `archive` writes, and back."""

from collections.abc import Mapping
from dataclasses import field, fields, is_dataclass
from functools import cache
from types import UnionType
from typing import Any, ClassVar, TypeVar, get_args, get_origin, get_type_hints

from .errors import InputError

T = TypeVar("T")
S = TypeVar("S", bound="Stored")


def transient(default: Any = None) -> Any:
    """Declare a field that is not stored, and that has this default after loading."""
    return field(default=default, kw_only=True, repr=False, metadata={"transient": True})


def learned() -> Any:
    """Declare a stored field that is None until a fit has set it."""
    return field(default=None)


class Stored:
    """A family of dataclasses, each of which is stored under its own `kind`.

    The family's base class sets `kinds = {}`, and every subclass that names a `kind` is entered
    there. A stored model can therefore name only classes that the program has already defined.
    """

    kinds: ClassVar[dict[str, Any]]
    kind: ClassVar[str]

    def __init_subclass__(cls) -> None:
        if "kind" in vars(cls):
            cls.kinds[cls.kind] = cls

    def state(self) -> dict[str, Any]:
        """Return its kind and its fields, as nested JSON values and arrays."""
        return {"kind": self.kind, **_fields_of(self)}

    @classmethod
    def named(cls: type[S], kind: str) -> type[S]:
        """Return the class of this family that has a kind, or raise `InputError` if none has."""
        if kind not in cls.kinds:
            raise unknown_kind(kind)
        return cls.kinds[kind]


def unknown_kind(kind: object) -> InputError:
    """Return the error for a stored model that has a part of a kind which does not exist here."""
    return InputError(
        f"This model has a part of the kind {kind!r}, which this mogp does not know. "
        "Use the mogp that saved it, or fit it again."
    )


def state_of(value: Any) -> Any:
    """Return a value with each dataclass in it turned into a dict of its stored fields."""
    if isinstance(value, Stored):
        return value.state()
    if is_dataclass(value):
        return _fields_of(value)
    if isinstance(value, list | tuple):
        return [state_of(one) for one in value]
    return value


def restored(schema: type[T], state: Mapping[str, Any], **ready: Any) -> T:
    """Return the dataclass of which `state_of` made this state, by its fields' annotations.

    A field that the state lacks keeps its default. `ready` has any that the caller has restored.
    """
    if issubclass(schema, Stored) and "kind" in state:
        schema = schema.named(state["kind"])
    hashable: Any = schema
    values = {
        name: _restored_field(hint, state[name])
        for name, hint in _hints(hashable).items()
        if name in state and name not in ready
    }
    return schema(**values, **ready)


def _fields_of(value: Any) -> dict[str, Any]:
    schema: Any = type(value)
    return {name: state_of(getattr(value, name)) for name in _hints(schema)}


@cache
def _hints(schema: Any) -> dict[str, Any]:
    hints = get_type_hints(schema)
    return {one.name: hints[one.name] for one in fields(schema) if not one.metadata}


def _restored_field(hint: Any, state: Any) -> Any:
    if state is None:
        return None
    origin = get_origin(hint)
    if origin is UnionType:
        return _restored_field(get_args(hint)[0], state)
    if origin in (list, tuple):
        return origin(_restored_field(get_args(hint)[0], one) for one in state)
    if isinstance(hint, type) and is_dataclass(hint):
        return restored(hint, state)
    return state
