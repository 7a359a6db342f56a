import csv
import shutil

from support.commands import read_results
from support.sellers import club_card, profile_of

from formmill.models.profile import NamedField
from formmill.orchestrator.profiles import save_profile
from formmill.orchestrator.samples import Sheet, scan


def test_profiles_reach_a_worker_through_the_database(cluster, tmp_path):
    member = NamedField(name="member", type="number", box=(8 / 110, 50 / 80, 102 / 110, 62 / 80))
    profile = profile_of(club_card(), "club", {"customer_address": (8, 14, 102, 50)}, [member])
    (profiles := tmp_path / "profiles").mkdir()
    save_profile(profile, profiles / "club.json")
    own, stranger = club_card(), Sheet(110, 40)
    own.print("40725", (14, 55), 16)  # typed straight over its caption
    stranger.print("Library ticket for one reader", (8, 20), 14)
    scan(own, skew=-1.5).save(tmp_path / "a.png")
    scan(stranger).save(tmp_path / "b.png")

    batch = cluster.formmill("submit", tmp_path / "a.png", tmp_path / "b.png", "--profiles", profiles).stdout.strip()
    shutil.rmtree(profiles)
    cluster.start_worker()
    cluster.wait(batch)
    cluster.formmill("export", batch, "--out", tmp_path / "out")

    first, second = read_results(tmp_path / "out")
    assert (first["profile"], second["profile"]) == ("club", None)
    assert [region["kind"] for region in first["regions"]] == ["customer_address"]
    with (tmp_path / "out/profile-club.csv").open(encoding="utf-8-sig") as file:
        assert [row["member"] for row in csv.DictReader(file)] == ["40725"]
