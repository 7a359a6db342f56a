"""A price list gives the same products however it was saved, or a message that names the cause."""

import unicodedata
from decimal import Decimal

import openpyxl
import pytest

from formmill.models.errors import CannotStart
from formmill.orchestrator.prices import load_prices
from formmill.orchestrator.typed_files import read_json

PRODUCTS = [("007", "Crème brûlée", Decimal("4.50")), ("B-12", "Größe, groß", Decimal("1234.50"))]
PLAIN = 'reference,description,price\n007,Crème brûlée,4.50\nB-12,"Größe, groß",1234.50\n'


@pytest.fixture
def load(tmp_path):
    def products(content):
        path = tmp_path / "prices.csv"
        if isinstance(content, openpyxl.Workbook):
            content.save(path)  # under the wrong extension, which must not matter
        else:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return [(one.reference, one.description, one.price) for one in load_prices(path).products]

    return products


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "latin-1", "mac-roman", "cp850"],
)
def test_encodings(load, encoding):
    assert load(PLAIN.encode(encoding)) == PRODUCTS


@pytest.mark.parametrize(
    "text",
    [
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace("\n", "\n\n,,\n"),
        unicodedata.normalize("NFD", PLAIN),
        "Price list, spring\n\n" + PLAIN,
        "sep=;\nREFERENCE;DESCRIPTION;PRICE\n007;Crème brûlée;4,50\nB-12;Größe, groß;1.234,50\n",
        "Preis (€)\tArt.-Nr.\tBezeichnung\n4,5 €\t007\tCrème brûlée\nGeschirr\n1 234,50 €\tB-12\tGröße, groß",
        "Réf. | Désignation | Prix unitaire | Stock\n'007 | Crème brûlée | 4,50 | 3\nB-12 | Größe, groß | 1234,5 | 0",
        'SKU,Name,Unit_Price,Old price\n="007",Crème brûlée,$4.50,5\nB-12,"Größe, groß","1,234.50",2000\n',
        PLAIN + PLAIN,
        PLAIN.replace("4.50\nB", "4.50E+00\nB") + "Total,,1239.00",
    ],
)
def test_the_same_list_typed_otherwise(load, text):
    assert load(text) == PRODUCTS


def test_a_workbook_with_a_title_a_cover_and_formatted_numbers(load):
    book = openpyxl.Workbook()
    book.active.append(["Our prices"])
    sheet = book.create_sheet()
    rows = [["Spring"], [], [None, "Code", "Product", "Price"], [None, 7, "Crème brûlée", 4.5], []]
    for row in [*rows, [None, "B-12", "Größe, groß", "1.234,50"], [None, 1042, None, 0.1 + 0.2]]:
        sheet.append(row)
    sheet["B4"].number_format = "000"
    assert load(book) == [*PRODUCTS, ("1042", "", Decimal("0.30"))]


@pytest.mark.parametrize(("other", "price"), [("2,50", "1234"), ("2.50", "1.234")])
def test_other_prices_tell_what_a_mark_before_three_digits_is(load, other, price):
    assert load(f"ref;price\nA;1.234\nB;{other}")[0][2] == Decimal(price)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("A1,4.50\nA2,3.00", "no row of headings"),
        ("ref,price\n", "no products"),
        ("ref;price\nA1;1.234", 'line 2: in "1.234" the mark may part thousands or decimals'),
        ("ref,price\nA1,4,50", "line 2 has more entries than there are headings"),
        ("ref,price,stock\nA1,4,50,\nA2,3,20,7", "line 3 has more entries"),
        ("ref,price\nA1,#REF!", 'line 2: "#REF!" is not a price'),
        ("ref,price\nA1,-4.50", "is not a price"),
        ("ref,price\nA1,", "no product has a price"),
        ("ref,price\n,4.50", "no reference"),
        ("ref,price\nA1,4.50\na-1,5.00", "line 3: a-1 costs 5.00, but A1 costs 4.50 at line 2"),
        ("ref,price net,price gross\nA1,4.50,5.40", '"price net" and "price gross" could each be the price'),
        ('ref,price,item\nA1,4.50,"Mug\nA2,5.00,Jug\n', "line 2 opens a quotation mark"),
        ("ref,item,price\nA1,Чайник большой,4.50".encode("cp1251"), "line 2 is not UTF-8"),
        ("ref,item,price\nA1,緑茶セット,450".encode("cp932"), "line 2 is not UTF-8"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        (b"PK\x03\x04cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "old .* or password-protected"),
    ],
)
def test_what_cannot_be_read_names_the_file_and_the_cause(load, content, cause):
    with pytest.raises(CannotStart, match=f"prices.csv: .*{cause}"):
        load(content)


def test_a_product_may_have_no_price(load):
    assert load("ref,price\nA1,on request\nA2,\nA3,2") == [("A1", "", None), ("A2", "", None), ("A3", "", 2)]


def test_a_missing_file(tmp_path):
    with pytest.raises(CannotStart, match="cannot be read: No such file"):
        load_prices(tmp_path / "absent.csv")


def test_json(tmp_path):
    path = tmp_path / "regions.json"
    path.write_text('{"name": "Müller"}', "utf-16")
    assert read_json(path) == {"name": "Müller"}
    for text, cause in (('{"a": 1,\n}', "line 2"), ('{"a": 1, "a": 2}', '"a" is given twice')):
        path.write_text(text)
        with pytest.raises(CannotStart, match=cause):
            read_json(path)
