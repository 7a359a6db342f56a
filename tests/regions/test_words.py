import tomllib

import pytest

from formmill.workers.words import WORDS_FILE, Lexicon, lexicon, parse_words


def meanings(text, words=None):
    return [sorted(hit.meanings) for hit in (words or lexicon()).find(text)]


@pytest.mark.parametrize("text", ["Quantity", "QUANTITÉ", "Menge", "Cantidad", "Q.tà", "Aantal", "数 量"])
def test_one_meaning_in_each_language(text):
    assert meanings(text) == [["quantity"]]


@pytest.mark.parametrize("text", ["Quantlty", "Quanity", "Quantitty", "Quamtity", "0uantity", "QUANT1TY", "Quan tity"])
def test_a_misread_term_is_found(text):
    assert meanings(text) == [["quantity"]]


@pytest.mark.parametrize("text", ["Quality", "Plant", "capacity", "statement", "12.50", ""])
def test_other_words_are_not_taken_for_terms(text):
    assert meanings(text) == []


def test_the_longest_term_wins():
    assert meanings("E-mail address") == [["email"]]
    assert meanings("Name on card") == [["card_detail"]]
    assert meanings("Please check one") == [["other"]]


def test_terms_are_found_in_compounds_and_where_spaces_were_lost():
    assert meanings("CardNumber") == meanings("yourcardnumberhere") == [["card_number"]]
    assert meanings("Sonderrabatt") == [["discount"]]


def test_a_hit_knows_its_place_and_its_share():
    (hit,) = lexicon().find("Your town:")
    assert (hit.start, hit.stop, hit.share, hit.exact) == (5, 9, 0.5, True)


def test_a_user_adds_a_language():
    swedish = parse_words('[quantity]\nsv = "Antal, styck"\n[postage]\nsv = ["Frakt"]')
    assert meanings("Frakt") == []
    assert meanings("Frakt", lexicon(swedish)) == [["postage"]]
    assert meanings("Postage", lexicon(swedish)) == [["postage"]]
    assert meanings("Postage", Lexicon(swedish)) == []


def test_the_main_meanings_have_terms_in_six_languages():
    tables = tomllib.loads(WORDS_FILE.read_text(encoding="utf-8"))
    for meaning in ("order_form", "name", "address", "quantity", "unit_price", "postage", "total", "card_number"):
        assert tables[meaning].keys() >= {"en", "fr", "de", "es", "it", "nl"}


def test_no_term_reaches_across_a_number():
    assert [hit.term for hit in Lexicon([("card", "Eurocard")]).find("Euro cad")] == ["eurocard"]
    assert Lexicon([("card", "Eurocard")]).find("Euro 12,00 cad.") == []


@pytest.mark.parametrize("text", ["P0 Box 7", "P.0. Box 7", "P. 0. Box 7", "P 0 Box 7"])
def test_a_post_box_whose_letter_was_read_as_a_nought(text):
    assert "post_box" in lexicon().find(text)[0].meanings
