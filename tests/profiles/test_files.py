import json
import shutil
from pathlib import Path

import pytest
from support.sellers import club_card, match_of

from formmill.models.errors import CannotStart
from formmill.models.geometry import MM, bounds
from formmill.models.options import Options
from formmill.orchestrator.profiles import load_profiles, load_words, profile_path, save_profile
from formmill.orchestrator.typed_boxes import load_fields, load_regions

VERSION_1 = Path(__file__).parent / "version-1"  # written by the first release; never edit it
BOXES = {"items": (0.1, 0.25, 0.9, 0.5), "return_address": (0.5, 0.0, 1.0, 0.125)}
AS_JSON = json.dumps(BOXES, indent=1)


@pytest.fixture
def folder(tmp_path):
    return Path(shutil.copytree(VERSION_1, tmp_path / "profiles"))


def edit(folder, change):
    path = folder / "club.json"
    path.write_text(json.dumps(json.loads(path.read_text(encoding="utf-8")) | change))


def test_a_profile_of_version_1_opens_and_still_knows_its_form():
    (profile,) = load_profiles(VERSION_1)
    assert [(field.name, field.type) for field in profile.fields] == [("name", "text"), ("número", "pattern")]
    match = match_of(club_card("48 MILL ROAD"), profile)
    assert match.name == "club" and len(match.lines) == 7
    assert [round(side / MM) for side in bounds(match.regions[0].polygon)] == [8, 14, 102, 50]


def test_a_profile_survives_a_file_and_the_database(tmp_path):
    (profile,) = profiles = load_profiles(VERSION_1)
    save_profile(profile, tmp_path / "club.json")
    assert load_profiles(tmp_path) == profiles
    assert Options.model_validate_json(Options(profiles=profiles).model_dump_json()).profiles == profiles


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_profile_in_another_encoding_and_case_under_a_title(folder, encoding):
    text = (folder / "club.json").read_text(encoding="utf-8")
    for word in ('"regions"', '"customer_address"', '"type"', '"text"', '"club.print.png"'):
        text = text.replace(word, word.upper())
    (folder / "club.json").write_bytes(f"The club's form\n\n{text}".replace("\n", "\r\n\r\n").encode(encoding))
    assert load_profiles(folder) == load_profiles(VERSION_1)


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"version": 2}, "profile version 2, but this formmill reads version 1"),
        ({"feilds": []}, '"feilds" is no key'),
        ({"size": [0, 80]}, "size must be"),
        ({"anchors": [[[0, 0, 1, 1], "zz"]]}, "shape was changed"),
        ({"rules": [[0, 0, "x", 1]]}, "rules > 0 > 2"),
        ({"rules": [[0, 0, 1e300, 1]]}, "rules > 0 > 2"),
        ({"fields": [{"name": "a", "type": "colour", "box": [0, 0, 1, 1]}]}, 'field "a" has type "colour"'),
        ({"fields": [{"name": "a", "pattern": "(", "box": [0, 0, 1, 1]}]}, "no regular expression"),
        ({"fields": [{"name": name, "box": [0, 0, 1, 1]} for name in "aA"]}, 'two fields are named "a"'),
    ],
)
def test_a_wrong_edit_is_named(folder, change, said):
    edit(folder, change)
    with pytest.raises(CannotStart, match=f"club.json: .*{said}"):
        load_profiles(folder)


def test_a_folder_with_other_files_with_twins_or_with_none(folder, tmp_path, caplog):
    (folder / "regions.json").write_text(AS_JSON)
    (folder / "club.print.png").unlink()
    assert [profile.print_image for profile in load_profiles(folder)] == [None]
    assert "regions.json is no profile" in caplog.text and "is not dropped out" in caplog.text
    shutil.copy(folder / "club.json", folder / "copy.json")
    with pytest.raises(CannotStart, match=r'the name "club" is also that of club\.json'):
        load_profiles(folder)
    with pytest.raises(CannotStart, match="holds no profile"):
        load_profiles(tmp_path)


def test_a_name_never_leaves_the_folder_or_takes_another_profile_s_file(folder):
    assert profile_path(folder, "club") == folder / "club.json"
    assert profile_path(folder, "../club") == folder / "club-2.json"
    assert profile_path(folder, "Müller & Söhne") == folder / "Müller-Söhne.json"


@pytest.mark.parametrize(
    "content",
    [
        AS_JSON.encode("utf-16"),
        f"Regions of our form\n\n{AS_JSON.upper()}".encode("utf-8-sig"),
        b'{"Items": ["0,1", "0,25", "90%", "0.5"], "Return address": [0.5, 0, 1, 0.125], "payment": null}',
        b'{"items": [0,1; 0,25; 0,9; 0,5], "return_address": [0,5; 0; 1; 0,125]}',
        b'{"items": [0,1, 0,25, 0,9, 0,5], "return_address": [0,5, 0, 1, 0,125]}',
        b"Our form\n\nKIND;Left;Top;Right;Bottom\nItems;0,1;0,25;0,9;0,5\n;;;;\nreturn address;0,5;0;1;0,125\n",
        b"kind\tleft\ttop\tright\tbottom\nitems\t0.1\t0.25\t0.9\t0.5\nreturn-address\t.5\t0\t1\t0.125",
    ],
)
def test_a_region_file_however_it_was_typed(tmp_path, content):
    (tmp_path / "regions").write_bytes(content)
    assert load_regions(tmp_path / "regions") == BOXES


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ('{"items": [0,1,0,25,0,9,0,5]}', "needs four numbers.*decimal comma"),
        ('{"items": [100, 200, 900, 800]}', "fractions of the page"),
        ('{"items": [0.9, 0.2, 0.1, 0.5]}', "left must be less than right"),
        ('{"itmes": [0, 0, 1, 1]}', '"itmes" is no region'),
        ('{"items": [0, 0, 1, 1], "ITEMS": [0, 0, 1, 0.5]}', "twice"),
        ("items 0 0 1 1", "neither JSON nor a table"),
    ],
)
def test_a_wrong_region_file_is_named(tmp_path, content, said):
    (tmp_path / "regions.json").write_text(content)
    with pytest.raises(CannotStart, match=f"regions.json: .*{said}"):
        load_regions(tmp_path / "regions.json")


def test_fields_from_a_spreadsheet(tmp_path):
    (tmp_path / "fields.csv").write_text("Name;Type;Left;Top;Right;Bottom\nPaid;Check box;0,1;0,1;0,2;0,2\n")
    assert [(field.name, field.type, field.box) for field in load_fields(tmp_path / "fields.csv")] == [
        ("Paid", "checkbox", (0.1, 0.1, 0.2, 0.2))
    ]


def test_a_word_file_names_its_meanings_rightly(tmp_path):
    (tmp_path / "words.toml").write_text('[quantity]\nsv = "Antal"')
    assert load_words(tmp_path / "words.toml") == (("quantity", "sv", "Antal"),)
    (tmp_path / "words.toml").write_text('[quantty]\nsv = "Antal"')
    with pytest.raises(CannotStart, match='"quantty" is no meaning'):
        load_words(tmp_path / "words.toml")
