"""Stage values as bytes: a line of JSON, then the arrays that it names, all in one Zstandard frame.

Nothing here is a pickle. Reading builds only arrays of numbers, plain containers, and formmill's own dataclasses and
records.
"""

import io
import json
import sys
from dataclasses import fields, is_dataclass
from functools import cache
from types import GenericAlias
from typing import Any

import numpy as np
import zstandard
from pydantic import TypeAdapter

from ..models.arrays import Array
from ..models.record import Record

FORMAT = 1
LEVEL = 1
MOST_COLUMNS = 8  # a wider array is an image, not a table
OWN_MODULES = __name__.rpartition(".storage.")[0] + "."


def pack(value: Any) -> bytes:
    arrays: list[Array] = []
    tree = _flatten(value, arrays)
    head = {"format": FORMAT, "arrays": [(array.dtype.str, array.shape) for array in arrays], "value": tree}
    packer = zstandard.ZstdCompressor(LEVEL).compressobj()
    parts = [
        json.dumps(head).encode() + b"\n",
        *(np.ascontiguousarray(_planes(array)).data for array in arrays if array.size),
    ]
    return b"".join([*map(packer.compress, parts), packer.flush()])


def unpack(data: bytes) -> Any:
    stream = io.BufferedReader(zstandard.ZstdDecompressor().stream_reader(data))
    head = json.loads(stream.readline())
    if head["format"] != FORMAT:
        raise ValueError("it was stored by another release")
    return _build(head["value"], [_read_array(stream, np.empty(shape, dtype)) for dtype, shape in head["arrays"]])


def _planes(array: Array) -> Array:
    """A view with a row for each byte of each column. Runs then take three fifths of the room, in half the time."""
    columns = array.shape[1] if array.ndim == 2 and array.shape[1] <= MOST_COLUMNS else 1
    return array.reshape(-1, columns).view(np.uint8).T


def _read_array(stream: "io.BufferedReader[Any]", array: Array) -> Array:
    if array.dtype.hasobject:
        raise ValueError("a stored array is damaged")
    if array.size:
        planes = _planes(array)
        read = planes if planes.flags.c_contiguous else np.empty(planes.shape, np.uint8)
        if stream.readinto(read.data) != array.nbytes:
            raise ValueError("a stored array is damaged")
        if read is not planes:
            planes[:] = read
    return array


def _flatten(value: Any, arrays: list[Array]) -> Any:
    """JSON's own scalars stand for themselves; anything else becomes a list that begins with its kind."""
    match value:
        case np.ndarray() | np.generic():
            arrays.append(np.asarray(value, order="C"))
            return ["array" if isinstance(value, np.ndarray) else "scalar", len(arrays) - 1]
        case None | bool() | int() | float() | str():
            return value
        case bytes():
            return ["bytes", _flatten(np.frombuffer(value, np.uint8), arrays)]
        case Record():
            return ["record", _name(type(value)), _flatten(value.model_dump_json().encode(), arrays)]
        case tuple() if len(kinds := set(map(type, value))) == 1 and issubclass(kind := kinds.pop(), Record):
            return ["records", _name(kind), _flatten(_many(kind).dump_json(value), arrays)]
        case tuple() | list() | frozenset() if type(value) in (tuple, list, frozenset):
            return [type(value).__name__, *(_flatten(part, arrays) for part in value)]
        case dict():
            return ["dict", *(_flatten(pair, arrays) for pair in value.items())]
        case _ if is_dataclass(value) and not isinstance(value, type):
            parts = {field.name: _flatten(getattr(value, field.name), arrays) for field in fields(value) if field.init}
            return ["dataclass", _name(type(value)), parts]
    raise TypeError(f"a {type(value).__name__} cannot be stored")


def _build(tree: Any, arrays: list[Array]) -> Any:
    match tree:
        case ["array", number]:
            return arrays[number]
        case ["scalar", number]:
            return arrays[number][()]
        case ["bytes", array]:
            return _build(array, arrays).tobytes()
        case ["record", name, text]:
            return _own_type(name).model_validate_json(_build(text, arrays))
        case ["records", name, text]:
            return _many(_own_type(name)).validate_json(_build(text, arrays))
        case ["dataclass", name, parts]:
            return _own_type(name)(**{key: _build(part, arrays) for key, part in parts.items()})
        case [kind, *parts]:
            container = {"tuple": tuple, "list": list, "frozenset": frozenset, "dict": dict}[kind]
            return container(_build(part, arrays) for part in parts)
    return tree


def _name(kind: type) -> str:
    return f"{kind.__module__.removeprefix(OWN_MODULES)}:{kind.__name__}"


def _own_type(name: str) -> Any:
    """Looks only in modules of ours that are loaded already, so that stored bytes cannot make anything run."""
    module, _, attribute = name.partition(":")
    kind = getattr(sys.modules.get(OWN_MODULES + module), attribute, None)
    if not (isinstance(kind, type) and _name(kind) == name and (is_dataclass(kind) or issubclass(kind, Record))):
        raise ValueError(f"{name} is not a stage's value")
    return kind


@cache
def _many(kind: Any) -> TypeAdapter[Any]:
    many: Any = GenericAlias(tuple, (kind, ...))
    return TypeAdapter(many)
