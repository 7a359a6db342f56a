from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from formmill.workers.orders.money import figure_text, find_prices, parse_money

WRITTEN = {
    "12.50": [
        "12,50",
        "12.50",
        "12,5",
        "€12.50",
        "12,50 €",
        "£ 12.50",
        "12€50",
        "12 50",
        "12-50",
        "EUR 12,50",
        "12, 50",
    ],
    "12.00": ["12", "12.-", "12,-", "12,--", "12.–", "12,=", "12.", "Fr. 12.-", "12,- €", "US$12", "１２円"],
    "1234.50": ["1.234,50", "1,234.50", "1 234,50", "1'234.50", "1\u202f234,50 €", "1234,50"],
    "1234.00": ["1.234", "1,234", "1.234,-", "1 234"],
    "1234567.00": ["1.234.567", "1,234,567.00"],
    "0.50": [".50", "0,50", "50p", "50 ct"],
    "0.125": ["0.125"],
}


@pytest.mark.parametrize(("text", "amount"), [(text, amount) for amount, texts in WRITTEN.items() for text in texts])
def test_money_however_written(text, amount):
    assert str(parse_money(text)) == amount


@pytest.mark.parametrize("text", ["", "€", "-", "abc", "1.2.3", "12,50,00", "1,23.45", "-5", "1e5", "NaN", "9" * 30])
def test_what_is_not_money(text):
    assert parse_money(text) is None


def test_a_known_decimal_mark_settles_three_digits():
    assert (parse_money("1.234", "."), parse_money("1.234", ",")) == (Decimal("1.234"), 1234)


def test_prices_in_a_caption():
    assert find_prices("Atlas (327 pages, 2nd ed.) $35 or 4,50 each; VAT 5.50%") == [35, Decimal("4.50")]


@pytest.mark.parametrize(
    ("part", "text", "figure"),
    [
        ("quantity", "3x", "3"),
        ("quantity", "10", "10"),
        ("quantity", "1,5", "1.5"),
        ("quantity", "few", None),
        ("discount", "-5,00", "5.00"),
        ("discount", "10 %", "10%"),
        ("total", "10%", None),
    ],
)
def test_figures(part, text, figure):
    assert figure_text(part, text) == figure


@settings(derandomize=True, max_examples=300, database=None)
@given(st.sampled_from(["quantity", "total", "discount"]), st.text("0123456789.,-' €%x", max_size=14))
def test_a_figure_reads_as_itself(part, text):
    figure = figure_text(part, text)
    assert figure is None or figure_text(part, figure) == figure
