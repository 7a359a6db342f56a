import csv
import json

import cv2
import numpy as np
import pytest
from support.commands import formmill, read_results
from support.sellers import club_card

from formmill.models.errors import CannotStart
from formmill.orchestrator.cli.learn import learn
from formmill.orchestrator.learning import learn_profile
from formmill.orchestrator.profiles import load_profiles
from formmill.orchestrator.samples import Sheet, scan


def test_learn_then_edit_then_run_gives_a_row_a_page(tmp_path):
    sample = scan(club_card(), skew=1, turn=180)
    sample.save(tmp_path / "blank.png")
    corners = np.array([sample.locate((102, 50)), sample.locate((8, 14))]) / sample.grey.shape[::-1]
    (tmp_path / "regions.json").write_text(json.dumps({"customer_address": corners.ravel().tolist()}))
    learn(tmp_path / "blank.png", "club", tmp_path / "profiles", tmp_path / "regions.json")
    assert cv2.imread(str(tmp_path / "profiles/club.check.png")) is not None

    path = tmp_path / "profiles/club.json"
    content = json.loads(path.read_text(encoding="utf-8"))
    fields = {field["name"]: field for field in content["fields"]}
    content["fields"] = [fields["membership_card"] | {"name": "member", "type": "number"}, fields["town_or_village"]]
    path.write_text(json.dumps(content))

    (tmp_path / "scans").mkdir()
    page = club_card()
    page.print("40725", (14, 55), 16)  # typed straight over its caption
    page.print("Anytown", (40, 46), 12)
    (scanned := scan(page, skew=-1.5, dpi=200)).save(tmp_path / "scans/a.png")
    stranger = Sheet(110, 40)
    stranger.print("Library ticket for one reader", (8, 20), 14)
    scan(stranger).save(tmp_path / "scans/b.png")
    formmill("run", tmp_path / "scans", "--out", tmp_path / "out", "--profiles", tmp_path / "profiles", "--workers", 1)

    own, other = read_results(tmp_path / "out")
    assert (own["profile"], other["profile"]) == ("club", None)
    (region,) = own["regions"]
    assert np.abs(np.subtract(region["polygon"][::2], [scanned.locate((8, 14)), scanned.locate((102, 50))])).max() < 12
    with (tmp_path / "out/profile-club.csv").open(encoding="utf-8-sig") as file:
        (row,) = csv.DictReader(file)
    assert (row["member"], row["town_or_village"]) == ("40725", "Anytown")


def test_a_filled_sample_leaves_its_entries_out_of_the_profile():
    sample = club_card()
    sample.write("A SAMPLE", (45, 23), 5)
    sample.print("Anytown", (40, 46), 12)
    sample.print("4242 4242 4242 4242", (40, 58), 12)
    sample.tick(box := sample.check_box((70, 66), "Paid"), "✗")
    lesson = learn_profile(scan(sample).scan, "club")
    left, top, right, bottom = box.box
    assert cv2.imdecode(np.frombuffer(lesson.profile.print_image, np.uint8), 0)[top:bottom, left:right].all()
    texts = " ".join(text for _, text in lesson.profile.lines)
    assert lesson.filled and "Family name" in texts
    assert not any(entry in texts for entry in ("SAMPLE", "Anytown", "4242"))


def test_a_sample_that_cannot_serve_is_refused_and_nothing_is_written(tmp_path):
    scan(Sheet(60, 40)).save(tmp_path / "empty.png")
    (tmp_path / "cut.png").write_bytes((tmp_path / "empty.png").read_bytes()[:20])
    for name, how, said in [
        ("empty.png", {}, "too little print"),
        ("empty.png", {"page": 2}, "no page 2"),
        ("cut.png", {}, ""),
    ]:
        with pytest.raises(CannotStart, match=f"{name}: .*{said}"):
            learn(tmp_path / name, "club", tmp_path / "profiles", **how)
    assert not (tmp_path / "profiles").exists()


def test_learning_again_keeps_the_edited_profile(tmp_path):
    scan(club_card()).save(tmp_path / "blank.png")
    (tmp_path / "profiles").mkdir()
    (tmp_path / "profiles/club.json").write_text("{ my edits")
    learn(tmp_path / "blank.png", "club", tmp_path / "profiles")
    assert (tmp_path / "profiles/club.json.bak").read_text() == "{ my edits"
    assert [profile.name for profile in load_profiles(tmp_path / "profiles")] == ["club"]


def test_a_blank_whose_seller_gives_labelled_details_is_not_taken_for_a_filled_sample():
    sample = Sheet(110, 60)
    for line, text in enumerate(("Email: post@example.org", "Website: www.example.org", "Phone: 555 0100")):
        sample.print(text, (8, 10 + 6 * line), 10)
    sample.caption("Name", sample.table((8, 34), [94], [12])[0][0], 8)
    lesson = learn_profile(scan(sample).scan, "shop")
    assert not lesson.filled
    assert any("0100" in text for _, text in lesson.profile.lines)
