"""Sending jobs and their results between processes.

A pool's members and history travel with one job after another, and pickling them each time would
cost more than a small fit. They never change, so each process packs or unpacks one only once.
"""

import io
import pickle
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar, cast
from weakref import WeakKeyDictionary

import cloudpickle

from lfopt.data.memo import MEMO
from lfopt.data.views import History
from lfopt.errors import explain
from lfopt.interfaces.forecaster import Forecaster
from lfopt.registry.component import STAMP

_Content = TypeVar("_Content")


# A script's classes travel with their code. Each is marked here as this process's own, or not.
_OWN: WeakKeyDictionary[type, bool] = WeakKeyDictionary()


@dataclass(frozen=True)
class Unsent:
    """Arrives in place of something that cannot be pickled."""

    reason: str


@dataclass(frozen=True)
class Parcel(Generic[_Content]):
    """Holds anything. An executor that stays in this process never packs it."""

    content: _Content | Unsent

    def __reduce__(self) -> tuple[Any, ...]:
        try:
            return _opened, (_pack(self.content),)
        except Exception as error:
            return Parcel, (Unsent(explain(error)),)


class _Packed(NamedTuple):
    value: object
    data: bytes

    @property
    def nbytes(self) -> int:
        return 3 * len(self.data)  # the value is larger than its pickle


class _Packer(cloudpickle.Pickler):  # type: ignore[misc]
    whole: object

    def reducer_override(self, value: object) -> Any:
        if issubclass(type(value), type):
            _OWN.setdefault(cast(type, value), True)
        if value is self.whole or (key := _key(value)) is None:
            return super().reducer_override(value)
        return _shared, (key, MEMO.get(key, lambda: _Packed(value, _pack(value))).data)


class _Unpacker(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        found = super().find_class(module, name)
        if name != "_class_setstate":
            return found
        # cloudpickle would replace the methods of the user's own class with copies, which no
        # longer see the script's variables.
        return lambda cls, state: cls if _OWN.setdefault(cls, False) else found(cls, state)


def _key(value: object) -> Hashable | None:
    """What a value that never changes is known by, in every process."""
    if type(value) is History:
        return "packed", value._source, len(value), value.series
    if issubclass(type(value), Forecaster) and (stamp := getattr(value, STAMP, None)):
        return "packed", stamp.token
    return None


def _pack(value: object) -> bytes:
    buffer = io.BytesIO()
    packer = _Packer(buffer)
    packer.whole = value
    packer.dump(value)
    return buffer.getvalue()


def _unpack(data: bytes) -> Any:
    return _Unpacker(io.BytesIO(data)).load()


def _opened(data: bytes) -> Parcel[Any]:
    return Parcel(_unpack(data))


def _shared(key: Hashable, data: bytes) -> object:
    return MEMO.get(key, lambda: _Packed(_unpack(data), data)).value
