import json

import numpy as np
import pytest
import zstandard

from formmill.models.cell import Cell, Layout
from formmill.models.ink import Ink
from formmill.models.rule import Rule
from formmill.models.ruling import Ruling
from formmill.storage.values import pack, unpack


@pytest.mark.parametrize(
    "value",
    [
        None,
        0.1 + 0.2,
        "two\nlines",
        b"",
        b"\0\xff",
        (),
        ((1, 2), ["array", 0]),
        {3: "three", (1, 2): None},
        np.float32(0.1),
        Layout(cells=(Cell(id=1, polygon=((0, 0), (1 / 3, 9))),)),
    ],
    ids=repr,
)
def test_a_value_comes_back_equal_and_of_its_type(value):
    back = unpack(pack(value))
    assert (back, type(back)) == (value, type(value))


@pytest.mark.parametrize(
    "array", [np.arange(12, dtype=np.uint16).reshape(3, 4).T, np.arange(9)[::2], np.zeros((0, 3)), np.eye(2) > 0]
)
def test_an_array_comes_back_writable(array):
    back = unpack(pack(array))
    np.testing.assert_array_equal(back, array, strict=True)
    assert back.flags.writeable  # Numba would compile every kernel again for a read-only one


def test_a_dataclass_of_arrays_and_records():
    ink = Ink((4, 8), np.array([[1, 2, 5]], np.int32), np.array([0, 1]))
    ruling = unpack(pack(Ruling((Rule(points=((0, 2), (7, 2)), thickness=1),), ink, ink.select([]))))
    assert ruling.rules == (Rule(points=((0, 2), (7, 2)), thickness=1),)
    assert (ruling.writing.shape, ruling.writing.boxes.tolist(), len(ruling.restored)) == ((4, 8), [[2, 1, 5, 2]], 0)


@pytest.mark.parametrize(
    ("arrays", "value"),
    [
        ([], ["dataclass", "subprocess:Popen", {}]),
        ([], ["dataclass", "storage.values:TypeAdapter", {}]),
        ([["|O", [1]]], ["array", 0]),
        ([["|u1", [100]]], ["array", 0]),
    ],
)
def test_only_our_own_whole_values_are_built(arrays, value):
    stored = json.dumps({"format": 1, "arrays": arrays, "value": value}).encode() + b"\n12345678"
    with pytest.raises(ValueError, match=r"not a stage's value|damaged"):
        unpack(zstandard.compress(stored))
