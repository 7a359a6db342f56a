import numpy as np
from support.typed_forms import TypedForm

from formmill.models.geometry import px
from formmill.workers.regions import find_regions
from formmill.workers.regions.delimiting import delimit
from formmill.workers.regions.form import survey
from formmill.workers.regions.things import MEANINGS, SORTS, Things, things_of
from formmill.workers.words import lexicon

SURE, NOT = 9.0, -9.0
BAKE_SALE = """
  Spring bake sale

  Name ______________________________________________         ‖ C
  Phone _____________________________________________         ‖ c

  Apple pie, $12 each                          ______         ‖ I
  Cherry pie, $14 each                         ______         ‖ I

  Thank you for helping the school library.
"""


def lines_at(*tops_mm):
    boxes = np.array([(px(20), px(top), px(80), px(top + 4)) for top in tops_mm], np.float32)
    nothing = np.zeros((len(boxes), 0))
    return Things(boxes, np.full(len(boxes), 1000.0), nothing, nothing, nothing, nothing)


def best(things, core, extent, proposed=()):
    fits = delimit(things, np.array(core), np.array(extent), proposed)
    return max(fits, key=fits.get)


def test_a_box_holds_the_core_and_its_heading_and_nothing_strange():
    things = lines_at(10, 16, 22, 28, 34)
    found = best(things, [NOT, NOT, SURE, SURE, NOT], [NOT, SURE, SURE, SURE, NOT])
    assert found == (px(20), px(16), px(80), px(32))


def test_of_two_blocks_far_apart_the_likelier_is_taken_and_not_all_between():
    things = lines_at(10, 16, *range(40, 200, 10), 250, 256)
    odds = [0.5, 0.5, *[NOT] * 16, 3, 3]
    assert best(things, odds, odds) == (px(20), px(250), px(80), px(260))


def test_a_proposed_box_that_falls_short_is_grown():
    things = lines_at(10, 16, 22)
    assert best(things, [SURE] * 3, [SURE] * 3, [(px(20), px(10), px(80), px(14))]) == (px(20), px(10), px(80), px(26))


def test_cells_side_by_side_are_one_thing_up_to_the_next_caption():
    rule = "+--------" * 4 + "+"
    sketch = TypedForm(f"{rule}\n|        |        | Total  |        |\n{rule}")
    things = things_of(survey(*sketch.values(), lexicon(())), {}, {})
    assert [SORTS[sort] for sort in things.shape[:, : len(SORTS)].argmax(axis=1)] == ["print", "row", "row"]
    assert np.flatnonzero(things.words[0, : len(MEANINGS)]).tolist() == [
        MEANINGS.index(meaning) for meaning in ("line_total", "total")
    ]


def test_prices_and_a_name_make_an_order_though_no_word_says_so():
    sketch = TypedForm(BAKE_SALE)
    assert sketch.wrong(find_regions(*sketch.values())) == {}
