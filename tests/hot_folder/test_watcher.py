"""The watcher's rules, on real files and a real database, with the clock in the test's hand."""

import os
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from support.pages import write_form
from support.pictures import past_limits, plain_page, saved, tiff
from support.reviews import finish, form

from formmill.orchestrator.hot_folder.exporter import export_next
from formmill.orchestrator.hot_folder.plan import Plan
from formmill.orchestrator.hot_folder.shelves import shelve
from formmill.orchestrator.hot_folder.watcher import Watcher
from formmill.orchestrator.inspector import Inspector
from formmill.storage.batches import list_batches
from formmill.storage.control import cancel_batch, retry_batch
from formmill.storage.database import open_folder
from formmill.storage.pages import list_pages
from formmill.workers.decode import MAX_BYTES


@pytest.fixture(scope="module")
def inspector():
    with closing(Inspector()) as started:
        yield started


class Hot:
    def __init__(self, root, inspector):
        self.folder, self.out, self.now = root / "hot", root / "hot" / "out", 0
        self.folder.mkdir()
        self.database = open_folder(root, create=True)
        self.watcher = Watcher(self.database, Plan(self.folder, "{}", self.out), inspector)

    def wait(self, seconds):
        for _ in range(seconds):
            self.watcher.poll(self.now)
            self.now += 1

    def batches(self):
        """Each one's sources, the oldest first."""
        listed = reversed(list_batches(self.database))
        return [[page.source for page in list_pages(self.database, batch.id)] for batch in listed]

    def files(self):
        """With a batch's id written as B."""
        names = (path.relative_to(self.folder).parts for path in self.folder.rglob("*") if not path.is_dir())
        return sorted("/".join(("done", "B", *name[2:]) if name[0] == "done" else name) for name in names)


@pytest.fixture
def hot(tmp_path, inspector):
    started = Hot(tmp_path, inspector)
    yield started
    started.database.dispose()


def test_a_picture_is_taken_soon_and_a_file_that_may_get_more_pages_later(hot):
    write_form(hot.folder / "a.png", 1)
    write_form(hot.folder / "b.tif", 2).rename(hot.folder / "b.jpg")  # its bytes count, not its name
    hot.wait(3)
    assert hot.batches() == []
    hot.wait(22)
    assert (hot.batches(), hot.files()) == ([["a.png"]], ["b.jpg", "done/B/a.png"])
    hot.wait(1)
    assert hot.batches() == [["a.png"], ["b.jpg"]]


def test_a_stack_that_comes_sheet_by_sheet_is_one_batch_in_its_order(hot):
    for number in range(7, 13):
        write_form(hot.folder / f"scan{number}.png", number - 7)
        hot.wait(2)
    write_form(hot.folder / "desk 2" / "scan7.png", 7)
    hot.wait(5)
    assert hot.batches() == [[f"scan{number}.png" for number in range(7, 13)], ["desk 2/scan7.png"]]


def test_a_file_that_is_slow_to_come_holds_up_no_other(hot):
    whole = write_form(hot.folder / "slow.png", 1).read_bytes()
    write_form(hot.folder / "quick.png", 2)
    for length in range(10, 20):
        (hot.folder / "slow.png").write_bytes(whole[:length])
        hot.wait(1)
    assert hot.batches() == [["quick.png"]]


def test_the_same_bytes_again_are_a_repeat_and_the_same_name_is_not(hot, caplog):
    for name, number in (("a.png", 1), ("a.png", 1), ("a.png", 1), ("copy.png", 1), ("a.png", 2)):
        write_form(hot.folder / name, number)
        hot.wait(4)
    assert hot.batches() == [["a.png"], ["a.png"]]
    repeats = [f"repeats/{name}.png{note}" for name in ("a-2", "a", "copy") for note in ("", ".txt")]
    assert hot.files() == ["done/B/a.png", "done/B/a.png", *repeats]
    said = f"copy.png is a repeat of a.png in batch {list_batches(hot.database)[1].id}"
    assert said in (hot.folder / "repeats/copy.png.txt").read_text()
    assert said in caplog.text


def test_a_file_that_another_watcher_is_about_to_move_is_no_repeat(hot, inspector, monkeypatch, caplog):
    other, seen = Watcher(hot.database, Plan(hot.folder, "{}", hot.out), inspector), []

    def shelve_after_the_other_has_looked(*arguments):
        monkeypatch.undo()
        for now in range(6):
            other.poll(now)
        seen.extend(hot.files())
        return shelve(*arguments)

    monkeypatch.setattr("formmill.orchestrator.hot_folder.watcher.shelve", shelve_after_the_other_has_looked)
    write_form(hot.folder / "a.png", 1)
    hot.wait(4)
    other.poll(60)
    assert (seen, hot.files(), hot.batches()) == (["a.png"], ["done/B/a.png"], [["a.png"]])
    assert "repeat" not in caplog.text


def test_what_stays_unreadable_is_set_aside_with_its_reason(hot):
    cut = write_form(hot.folder / "cut.png", 1).read_bytes()[:-40]
    (hot.folder / "cut.png").write_bytes(cut)
    (hot.folder / "empty.pdf").touch()
    (hot.folder / ("n" * 251 + ".txt")).write_text("a note")
    (hot.folder / "link.png").symlink_to(write_form(hot.folder.parent / "private.png", 2))
    hot.wait(59)
    assert not (hot.folder / "failed").exists()
    hot.wait(7)
    assert hot.batches() == []
    assert len(hot.files()) == 8 and all(name.startswith("failed/") for name in hot.files())
    assert (hot.folder / "failed/cut.png").read_bytes() == cut
    for name, reason in (("cut.png", "cut"), ("empty.pdf", "empty"), ("link.png", "link")):
        assert reason in (hot.folder / f"failed/{name}.txt").read_text().partition("could not be read: ")[2]


def test_what_is_past_a_limit_is_refused_on_the_second_pass(hot, caplog):
    for name, (content, _) in past_limits().items():
        (hot.folder / name).write_bytes(content)
    with (hot.folder / "huge.tif").open("wb") as huge:
        huge.truncate(MAX_BYTES + 1)
    hot.wait(2)
    assert sorted(path.name for path in hot.folder.glob("*.*")) == ["wide.pdf", "wide.tif"]  # these may get good pages
    assert "wide.tif: the page is too large" in caplog.text
    hot.wait(24)
    assert (hot.batches(), list(hot.folder.glob("*.*"))) == ([], [])
    for name, (_, words) in (past_limits() | {"huge.tif": (None, "the file is too large")}).items():
        assert words in (hot.folder / f"failed/{name}.txt").read_text()


def test_what_only_looks_past_a_limit_while_it_is_written_is_taken(hot):
    grey = np.zeros((8, 8), np.uint8)
    jpeg, wide = saved(grey, "JPEG"), plain_page(grey, t256=90_000)
    rows = jpeg.index(b"\xff\xc0") + 5
    (hot.folder / "a.jpg").write_bytes(jpeg[:rows] + b"\xff\xdc" + jpeg[rows + 2 : -2])
    (hot.folder / "b.tif").write_bytes(tiff(wide))
    hot.wait(20)
    (hot.folder / "a.jpg").write_bytes(jpeg)
    (hot.folder / "b.tif").write_bytes(tiff(wide, plain_page(grey)))
    hot.wait(26)
    assert hot.files() == ["done/B/a.jpg", "done/B/b.tif"]


def test_a_file_that_was_set_aside_comes_back_if_its_writer_goes_on(hot, caplog):
    whole = write_form(hot.folder.parent / "a.png", 1).read_bytes()
    with (hot.folder / "a.png").open("wb", buffering=0) as file:
        file.write(whole[:100])
        hot.wait(70)
        assert hot.files() == ["failed/a.png", "failed/a.png.txt"]
        file.write(whole[100:])
    hot.wait(35)
    assert hot.batches() == [["a.png"]]
    assert "changed in size after it was moved" in caplog.text


def test_a_share_that_goes_away_is_reported_once_and_watched_again(hot, caplog):
    hot.folder.rmdir()
    hot.wait(3)
    write_form(hot.folder / "a.png", 1)
    hot.wait(4)
    assert (caplog.text.count("cannot be listed"), hot.batches()) == (1, [["a.png"]])


def test_temporary_and_system_files_and_its_own_exports_are_left_alone(hot):
    names = [".hidden.png", "Thumbs.db", "a.png.part", "out/batch/1.png"]
    for name in names:
        (hot.folder / name).parent.mkdir(parents=True, exist_ok=True)
        write_form(hot.folder / "a.png", 1).rename(hot.folder / name)
    os.mkfifo(hot.folder / "pipe.png")
    hot.wait(70)
    assert (hot.batches(), hot.files()) == ([], [*names, "pipe.png"])


def test_a_file_that_is_busy_for_a_while_is_not_forgotten_and_stops_no_other(hot, monkeypatch):
    busy, really_open = write_form(hot.folder / "a.png", 1), Path.open
    write_form(hot.folder / "b.png", 2)
    hot.wait(1)

    def locked(path, *arguments, **how):
        if path == busy:
            raise PermissionError(13, "Permission denied")
        return really_open(path, *arguments, **how)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", locked)
        hot.wait(30)
    assert hot.batches() == [["b.png"]]
    hot.wait(6)
    assert hot.batches() == [["b.png"], ["a.png"]]


def test_a_file_that_changes_after_its_check_is_not_stored(hot, inspector, monkeypatch):
    path = write_form(hot.folder / "a.png", 1)
    check = inspector.fault_of

    def check_and_then_begin_anew(path):
        fault = check(path)
        path.write_bytes(b"\x89PNG")
        return fault

    monkeypatch.setattr(inspector, "fault_of", check_and_then_begin_anew)
    hot.wait(10)
    assert (hot.batches(), path.exists()) == ([], True)


def test_the_watcher_outlives_its_decoder(hot, inspector):
    assert inspector.fault_of(write_form(hot.folder / "a.png", 1)) is None
    inspector._pool._processes[0].process.kill()
    hot.wait(12)
    assert hot.batches() == [["a.png"]]


def test_a_batch_is_exported_when_it_ends_by_its_own_watcher_and_again_after_a_retry(hot):
    write_form(hot.folder / "a.png", 1)
    hot.wait(4)
    (batch,) = list_batches(hot.database)
    assert not export_next(hot.database, str(hot.folder), hot.out)

    cancel_batch(hot.database, batch.id)
    assert not export_next(hot.database, "/another/folder", hot.out)
    assert [export_next(hot.database, str(hot.folder), hot.out) for _ in range(2)] == [True, False]
    assert '"status":"failed"' in (hot.out / batch.id / "results.jsonl").read_text()

    retry_batch(hot.database, batch.id)
    finish(hot.database, list_pages(hot.database, batch.id)[0].id, form())
    assert export_next(hot.database, str(hot.folder), hot.out)
    assert '"status":"done"' in (hot.out / batch.id / "results.jsonl").read_text()
    assert list(hot.out.iterdir()) == [hot.out / batch.id]
