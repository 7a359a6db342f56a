import csv
import shutil
import subprocess

import openpyxl
import pytest

from formmill.models.cell import Table, TableCell
from formmill.models.field import Field
from formmill.models.order import Order, OrderLine, Value
from formmill.models.result import CellResult, PageResult
from formmill.orchestrator.exports import sheets, write_exports

BOX = ((0, 0), (9, 0), (9, 9), (0, 9))
AWKWARD = [
    "Crème 東京",
    "007",
    "=1+1",
    "+331",
    "-2+3",
    "@SUM(A1)",
    "a;=1+1",
    '"q", r',
    "12E3",
    "3-4",
    "1" * 18,
    "<r>x</r>",
]


def field(value, name=None):
    return Field(id=1, label="Label", value=value, kind="text", confidence=0.5, polygon=BOX, name=name)


def tabled(texts, places=None, source="scan.png"):
    places = places or [(row, 0, 1, 1) for row in range(len(texts))]
    cells = [CellResult(id=n, polygon=BOX, kind="text", confidence=1, text=text) for n, text in enumerate(texts, 1)]
    spans = [TableCell(id=n, row=r, column=c, row_span=h, column_span=w) for n, (r, c, h, w) in enumerate(places, 1)]
    rows, columns = max(r + h for r, _, h, _ in places), max(c + w for _, c, _, w in places)
    return PageResult(source=source, cells=cells, tables=[Table(polygon=BOX, rows=rows, columns=columns, cells=spans)])


def rows_of(path):
    if path.suffix == ".xlsx":
        return [list(row) for row in openpyxl.load_workbook(path).active.values]
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def files_in(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


def test_fields(tmp_path):
    write_exports([PageResult(source="é.png", page=2, fields=[field("Zoë")]), PageResult(status="failed")], tmp_path)
    assert (tmp_path / "fields.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    assert rows_of(tmp_path / "fields.csv") == [
        ["source", "page", "document", "field", "name", "label", "value", "kind", "confidence"],
        ["é.png", "2", "", "1", "", "Label", "Zoë", "text", "0.5"],
    ]


@pytest.mark.parametrize(
    ("text", "written"),
    [
        *(("=1+1", "'=1+1"), (" \t@A1", "' \t@A1"), ("+331", "'+331"), ("-2+3", "'-2+3"), ("-12.50", "-12.50")),
        *(("007", "\t007"), ("12/27", "\t12/27"), ("0.50", "0.50"), ("1250", "1250"), ("a\0b\udce9", "a\ufffdb\ufffd")),
    ],
)
def test_csv_guards_only_what_a_spreadsheet_would_run_or_change(text, written):
    assert sheets.csv_entry(text) == written


def test_a_workbook_holds_text_as_it_is(tmp_path):
    write_exports([tabled([*AWKWARD, "bell\a", "x" * 40_000])], tmp_path)
    cells = [row[0] for row in openpyxl.load_workbook(tmp_path / "tables/00001-scan-p1.xlsx").active.rows]
    assert [cell.value for cell in cells] == [*AWKWARD, "bell\ufffd", "x" * 32_767]
    assert {cell.data_type for cell in cells} == {"s"}


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_libreoffice_shows_the_same_text(tmp_path):
    write_exports([tabled(AWKWARD)], tmp_path)
    command = ["soffice", f"-env:UserInstallation={(tmp_path / 'user').as_uri()}", "--headless", "--convert-to", "xlsx"]
    # Without its import dialog LibreOffice must be told what the dialog proposes: commas, quotes and UTF-8.
    for name, options in (("00001-scan-p1.xlsx", []), ("00001-scan-p1-t1.csv", ["--infilter=CSV:44,34,76"])):
        arguments = [*options, "--outdir", tmp_path / "seen", tmp_path / "tables" / name]
        subprocess.run([*command, *arguments], check=True, timeout=300)
    assert rows_of(tmp_path / "seen/00001-scan-p1.xlsx") == [[text] for text in AWKWARD]
    assert [str(text).lstrip("\t'") for (text,) in rows_of(tmp_path / "seen/00001-scan-p1-t1.xlsx")] == AWKWARD


def test_merged_cells(tmp_path):
    write_exports(
        [tabled(["head", "side", "a", None], [(0, 0, 1, 2), (1, 0, 2, 1), (1, 1, 1, 1), (2, 1, 1, 1)])], tmp_path
    )
    sheet = openpyxl.load_workbook(tmp_path / "tables/00001-scan-p1.xlsx")["Table 1"]
    assert sorted(map(str, sheet.merged_cells.ranges)) == ["A1:B1", "A2:A3"]
    assert rows_of(tmp_path / "tables/00001-scan-p1-t1.csv") == [["head", ""], ["side", "a"], ["", ""]]


def test_a_span_never_hides_another_cell(tmp_path):
    write_exports([tabled(["around", "inside"], [(0, 0, 2, 2), (1, 1, 1, 1)])], tmp_path)
    assert rows_of(tmp_path / "tables/00001-scan-p1.xlsx") == [["around", None], [None, "inside"]]


def test_orders(tmp_path):
    def value(key, text):
        return Value(key=key, text=text, confidence=0.9)

    parts = {"reference": "0042", "quantity": "2", "line_total": "9.50"}
    line = OrderLine(number=1, **{part: value(f"lines.1.{part}", text) for part, text in parts.items()})
    orders = [
        Order(status="passed", customer=value("customer", "=Zoë"), lines=(line, line), total=value("total", "19.00")),
        Order(status="flagged", reasons=("No item lines were found.",)),
    ]
    write_exports([PageResult(), *(PageResult(source="a.png", order=order) for order in orders)], tmp_path)
    header, *rows = rows_of(tmp_path / "orders.csv")
    shown = [[row[header.index(name)] for name in ("order", "reference", "total", "reasons")] for row in rows]
    assert shown == [["1", "\t0042", "19.00", ""]] * 2 + [["2", "", "", "No item lines were found."]]
    book = openpyxl.load_workbook(tmp_path / "orders.xlsx")
    order, line = (dict(zip(*list(book[name].values)[:2], strict=True)) for name in ("Orders", "Lines"))
    assert (order["customer"], order["total"]) == ("=Zoë", 19)
    assert (line["reference"], line["quantity"], line["line_total"]) == ("0042", 2, 9.5)


def test_a_profile_gives_a_row_a_page_and_full_sheets_run_on(tmp_path, monkeypatch):
    monkeypatch.setattr(sheets, "MAX_ROWS", 3)
    pages = [PageResult(page=n, profile="A/B", fields=[field("x"), field(f"v{n}", "page")]) for n in (1, 2, 3)]
    write_exports([*pages, PageResult(profile="a b", fields=[field("1", "zip")]), PageResult(profile="none")], tmp_path)
    assert [name for name in files_in(tmp_path) if name.endswith("csv")] == [
        *("fields.csv", "orders.csv", "profile-A_B.csv", "profile-a_b-2.csv")
    ]
    assert rows_of(tmp_path / "profile-A_B.csv")[:2] == [
        ["source", "scan_page", "document", "page", "lowest_confidence"],
        ["", "1", "", "v1", "0.5"],
    ]
    book = openpyxl.load_workbook(tmp_path / "profile-A_B.xlsx")
    assert [[row[3] for row in sheet.values] for sheet in book] == [["page", "v1", "v2"], ["page", "v3"]]


def test_sources_of_one_name_or_an_awkward_one_get_their_own_files(tmp_path):
    sources = ["a/scan.png", "b/scan.png", "../../" + "東" * 300 + ".png", "con: ?.tif"]
    write_exports([tabled([str(n)], source=source) for n, source in enumerate(sources)], tmp_path)
    assert [rows_of(path) for path in sorted(tmp_path.glob("tables/*.csv"))] == [[[str(n)]] for n in range(4)]


def test_an_export_removes_its_own_stale_files_and_no_others(tmp_path):
    write_exports([tabled(["a"]), PageResult(profile="old", fields=[field("1", "zip")])], tmp_path)
    (tmp_path / "tables/mine.csv").touch()
    write_exports([], tmp_path)
    assert files_in(tmp_path) == [".exports", "fields.csv", "orders.csv", "orders.xlsx", "tables/mine.csv"]


def test_a_failed_export_leaves_the_last_one(tmp_path):
    def failing():
        yield tabled(["new"])
        raise OSError("the database went away")

    write_exports([tabled(["old"])], tmp_path)
    before = {name: (tmp_path / name).read_bytes() for name in files_in(tmp_path)}
    with pytest.raises(OSError, match="went away"):
        write_exports(failing(), tmp_path)
    assert {name: (tmp_path / name).read_bytes() for name in files_in(tmp_path)} == before
