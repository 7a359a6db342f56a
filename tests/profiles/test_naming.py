import pytest

from formmill.models.classes import Classification, Phrase
from formmill.models.field import Field
from formmill.models.geometry import outline
from formmill.models.profile import Match, NamedField
from formmill.models.reading import Text
from formmill.orchestrator.samples import Sheet, true_grouping, true_page
from formmill.workers.profiles import name_fields
from formmill.workers.profiles.field_types import alphabet_of, best_fitting, fits


def field(kind="text", pattern=None, name="it"):
    return NamedField(name=name, type=kind, pattern=pattern, box=(0, 0, 1, 1))


@pytest.mark.parametrize(
    ("kind", "right", "wrong"),
    [
        ("number", ["7", "-12.5", "1 250", "007"], ["", "1a", "1..2"]),
        ("money", ["12,50", "12.-", "$1,234.50", "1.234,50 €", "8"], ["12.5050", "1,2,3", "€"]),
        (
            "date",
            ["31.12.2026", "12/31/26", "2026-01-05", "09/31", "311226", "31122026"],
            ["32.13.2026", "1/2/3/4", "9999"],
        ),
        ("postcode", ["40725", "EX4 2QP", "1012 AB", "45402-1234"], ["TOWN", "1", "123456789012"]),
    ],
)
def test_what_fits_each_type(kind, right, wrong):
    assert [text for text in right + wrong if fits(text, field(kind))] == right


def test_a_pattern_gives_its_own_alphabet():
    assert set(alphabet_of(field("pattern", r"(?:K|M)-[A-C]\d{4}"))) == set("KM-ABC0123456789")
    assert set(alphabet_of(field("pattern", r"(?i)ab+"))) == set("abAB")


def test_a_second_reading_that_fits_wins_but_is_not_called_sure():
    choices = [Text(text="81.12.2026", confidence=0.9), Text(text="31.12.2026", confidence=0.05)]
    best = best_fitting(choices, field("date"))
    assert best.text == "31.12.2026" and 0.05 < best.confidence < 0.5
    assert best_fitting(choices[:1], field("date")) == Text(text="81.12.2026", confidence=0.3)


def test_every_named_field_is_there_in_order_and_read_as_its_type():
    sheet = Sheet(100, 50)
    slots = [row[0] for row in sheet.table((5, 5), [60], [10] * 3)]
    tick = sheet.check_box((75, 8))
    sheet.print("10501", slots[0], 12)
    sheet.print("Ada", slots[1], 12)
    sheet.tick(tick)
    grouping = true_grouping(sheet)
    digits = Phrase(pieces=range(5), box=sheet.entries[0].box, cell=1)
    found = [
        Field(
            id=1, label="Code", value="IOSOI", kind="text", confidence=0.5, polygon=outline(slots[0].box), cells=(1,)
        ),
        Field(id=2, label="Name", value="Ada", kind="text", confidence=0.9, polygon=outline(slots[1].box), cells=(2,)),
        Field(id=3, label="Other", value="x", kind="text", confidence=0.9, polygon=outline((0, 500, 90, 550))),
    ]
    wanted = [
        (field(name="name"), slots[1].box),
        (field("number", name="code"), slots[0].box),
        (field("date", name="born"), slots[2].box),
        (field("checkbox", name="member"), tick.box),
    ]
    match = Match("club", (), tuple(wanted), grouping.ink.select([]), ())
    named = name_fields(found, match, true_page(sheet), grouping, Classification(cells={}, phrases=(digits,)))
    assert [(each.id, each.name, each.kind, each.value) for each in named] == [
        (2, "name", "text", "Ada"),
        (1, "code", "number", "10501"),
        (4, "born", "date", ""),
        (5, "member", "checkbox", "ticked"),
        (3, None, "text", "x"),
    ]
