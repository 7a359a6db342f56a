import math
from collections import defaultdict
from itertools import groupby, product

import numpy as np
import pytest

from formmill.workers.read.alphabets import FIGURES, LETTERS
from formmill.workers.read.ctc import Frames


def frames(*rows: dict[str, float]) -> Frames:
    characters = ("", *sorted({character for row in rows for character in row} - {""}))
    return Frames(np.array([[row.get(character, 0.0) for character in characters] for row in rows]), characters)


def by_listing_every_path(table: Frames) -> dict[str, float]:
    totals = defaultdict(float)
    for path in product(range(len(table.characters)), repeat=len(table.probabilities)):
        text = "".join(table.characters[column] for column, _ in groupby(path))
        totals[text] += math.prod(row[column] for row, column in zip(table.probabilities, path, strict=True))
    return totals


@pytest.mark.parametrize("seed", range(5))
def test_likelihood_and_search_agree_with_listing_every_path(seed):
    table = Frames(np.random.default_rng(seed).dirichlet([2, 2, 2], 6), ("", "a", "b"))
    totals = by_listing_every_path(table)
    assert {text: math.exp(table.log_likelihood(text)) for text in totals} == pytest.approx(totals)
    assert table.search(200)[:5] == sorted(totals, key=totals.get, reverse=True)[:5]


def test_a_doubled_character_needs_a_blank_between():
    assert frames({"1": 1}, {"1": 1}).best_text() == "1"
    assert frames({"1": 1}, {"": 1}, {"1": 1}).best_text() == "11"


def test_spacing_does_not_change_the_likelihood():
    table = frames({"1": 1}, {" ": 0.5, "": 0.5}, {"2": 0.8, "7": 0.2})
    assert math.exp(table.log_likelihood("12")) == pytest.approx(0.8, abs=1e-3)
    assert table.log_likelihood("1 2") == table.log_likelihood("12")


def test_a_character_that_no_frame_offers_is_unlikely_but_possible():
    assert math.exp(frames({"1": 1}).log_likelihood("7")) == pytest.approx(1e-5)


def test_a_long_line_does_not_underflow():
    table = frames(*[{"a": 0.5, "b": 0.5}, {"": 1}] * 2000)
    assert table.log_likelihood("a" * 2000) == pytest.approx(2000 * math.log(0.5), abs=1)


def test_narrowing_hands_a_lookalike_to_the_character_inside_the_alphabet():
    table = frames({"l": 1}, {"O": 0.5, "0": 0.5}, {"k": 1})
    assert table.between(0, 2).narrowed(FIGURES, 0.1).probabilities.tolist() == [[0, 0, 0.1], [0, 0.55, 0]]
    assert table.narrowed(LETTERS, 0.1).best_text() == "IOK"
