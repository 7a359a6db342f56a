import io
import zlib

import numpy as np
import pytest
from PIL import Image

from formmill.models.classes import Classification, Phrase
from formmill.models.field import Field
from formmill.models.grouping import Grouping
from formmill.models.reading import Reading, Text
from formmill.models.ruling import Ruling
from formmill.models.scan import Scan
from formmill.workers.pictures import caption_pieces, draw_pictures, draw_preview
from formmill.workers.pieces import find_pieces

WRITING = np.array([[0, 0, 0, 1, 1], [1, 0, 0, 0, 1], [1, 0, 0, 0, 0]], bool)
RESTORED = np.array([[0, 0, 0, 0, 0], [0, 0, 0, 0, 0], [1, 0, 0, 0, 0]], bool)


def pictures(images, writing=WRITING, restored=RESTORED, owners=(300, 0)):
    ink = find_pieces(writing)
    return draw_pictures(
        Ruling((), ink, find_pieces(restored)), Grouping(ink, np.array(owners, np.uint16)), images, [1]
    )


@pytest.mark.parametrize(
    ("shape", "size"),
    [
        ((3508, 2480), (1240, 1754)),
        ((7016, 4960), (1240, 1754)),
        ((1143, 1728), (1728, 1143)),
        ((2, 1), (1, 2)),
        ((1, 70_000), (14_000, 1)),
    ],
)
def test_the_preview_is_reduced_by_a_whole_factor(shape, size):
    preview = Image.open(io.BytesIO(draw_preview(Scan(np.full(shape, 200, np.uint8)))))
    assert (preview.format, preview.size) == ("JPEG", size)


def test_the_images_are_black_on_white_and_each_pixels_cell():
    drawn = pictures(images=True)
    assert (np.asarray(Image.open(io.BytesIO(drawn["clean.png"])).convert("L")) == np.where(WRITING, 0, 255)).all()
    fields = Image.open(io.BytesIO(drawn["fields.png"]))
    assert fields.mode == "I;16"
    assert np.asarray(fields).tolist() == [[0, 0, 0, 300, 300], [0, 0, 0, 0, 300], [0, 0, 0, 0, 0]]


def test_the_packed_ink_keeps_its_format():
    drawn = pictures(images=False)
    assert list(drawn) == ["ink.bin"]
    assert list(zlib.decompress(drawn["ink.bin"])) == [
        *[1, 5, 3, 2, 1, 5, *[0] * 18],  # format, width, height, pieces, restored pieces, runs
        *[2, 2, 1, *[0] * 9],  # runs in each piece
        *[44, 0, 1, 0],  # owners 300 and 0
        *[0, 1],  # the second is a caption
        *[0, 2, 0, 2, 0, *[0] * 5],  # steps in y: 0, 1, 0, 1, 0
        *[6, 2, 7, 0, 0, *[0] * 5],  # steps in x: 3, 1, -4, 0, 0
        *[2, 1, 1, 1, 1, *[0] * 5],  # lengths
    ]


def test_a_page_without_ink_has_pictures_too():
    nothing = np.zeros((2, 1), bool)
    assert set(pictures(True, nothing, nothing, ())) == {"ink.bin", "clean.png", "fields.png"}


def test_only_print_that_is_the_label_and_not_the_value_is_a_caption():
    town = Field(id=1, label="Town or city", value="city", kind="text", confidence=1, polygon=(), cells=(7,))
    said = [("Town or:", 7, 0.1), ("city", 7, 0.1), ("Town", 7, 0.9), ("Town", 8, 0.1), ("-", 7, 0.1), ("Ely", 7, 0.1)]
    phrases = tuple(
        Phrase(pieces=(n,), box=(0, 0, 1, 1), cell=cell, handwritten=hand) for n, (_, cell, hand) in enumerate(said)
    )
    reading = Reading(phrases=tuple(Text(text=text, confidence=1) for text, *_ in said), cells={})
    assert caption_pieces([town], Classification(cells={}, phrases=phrases), reading) == [0]
