"""Sending jobs and their results between processes.

A pool's members and history travel with one job after another, and pickling them each time would
cost more than a small fit. They never change, so each process packs or unpacks one only once.
"""

import io
import pickle
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

import cloudpickle

from lfopt.data.memo import MEMO
from lfopt.data.views import History
from lfopt.interfaces.forecaster import Forecaster
from lfopt.storage.codec import STAMP

_Content = TypeVar("_Content")


@dataclass(frozen=True)
class Parcel(Generic[_Content]):
    """Holds anything. An executor that stays in this process never packs it."""

    content: _Content

    def __reduce__(self) -> tuple[Any, ...]:
        return _opened, (_pack(self.content),)


class _Packed(NamedTuple):
    value: object
    data: bytes

    @property
    def nbytes(self) -> int:
        return 3 * len(self.data)  # the value is larger than its pickle


class _Packer(cloudpickle.Pickler):  # type: ignore[misc]
    whole: object

    def reducer_override(self, value: object) -> Any:
        if value is self.whole or (key := _key(value)) is None:
            return super().reducer_override(value)
        return _shared, (key, MEMO.get(key, lambda: _Packed(value, _pack(value))).data)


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


def _opened(data: bytes) -> Parcel[Any]:
    return Parcel(pickle.loads(data))


def _shared(key: Hashable, data: bytes) -> object:
    return MEMO.get(key, lambda: _Packed(pickle.loads(data), data)).value
