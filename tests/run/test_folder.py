"""The database in a run's folder."""

import io

from support.batches import IDENTITY
from support.commands import formmill
from support.pages import write_form

from formmill.models.options import Options
from formmill.models.result import PageResult
from formmill.orchestrator.local import work_off
from formmill.storage.batches import list_batches
from formmill.storage.control import cancel_batch, retry_batch
from formmill.storage.database import open_folder
from formmill.storage.pages import list_pages
from formmill.storage.results import stream_results
from formmill.storage.runs import RunFile, pending_pages, plan_run, record_failure, record_page
from formmill.storage.uploads import Upload, store_batch

A, B = RunFile("a.tif", b"/a.tif", "aaaa", pages=2), RunFile("b.png", b"/b.png", "bbbb")


def run(database, *files, recipe="first"):
    """Plans a run and does it. Returns the ids of the pages that had to be done."""
    pending = [page.id for page in pending_pages(database, plan_run(database, files, "{}", recipe))]
    for page_id in pending:
        record_page(database, page_id, {"lines": 0.1}, PageResult(), {}, IDENTITY)
    return pending


def counts(database):
    return {batch.name: (batch.pages, batch.done, batch.failed) for batch in list_batches(database)}


def test_files_that_are_left_out_are_kept_for_when_they_come_back(tmp_path):
    database = open_folder(tmp_path, create=True)
    assert run(database, A, B) == [1, 2, 3]
    assert run(database, B) == []
    assert counts(database) == {"run": (1, 1, 0), "earlier runs": (2, 2, 0)}
    assert run(database, B, A) == []
    assert counts(database)["run"] == (3, 3, 0)


def test_other_options_keep_the_ids_and_other_bytes_do_not(tmp_path):
    database = open_folder(tmp_path, create=True)
    run(database, A, B)
    assert run(database, A, B, recipe="second") == [1, 2, 3]
    assert run(database, A, RunFile("b.png", b"/b.png", "cccc"), recipe="second") == [4]


def test_copies_of_one_file_are_pages_of_their_own(tmp_path):
    database = open_folder(tmp_path, create=True)
    copy = RunFile("copy.png", b"/copy.png", B.sha256)
    assert (run(database, B), run(database, B, copy), run(database, copy, B)) == ([1], [2], [])


def test_what_failed_is_tried_again(tmp_path):
    database = open_folder(tmp_path, create=True)
    batch = plan_run(database, [RunFile("a.tif", b"/a.tif", "aaaa", error="crashed"), B], "{}", "first")
    record_failure(database, batch, 2, "out of memory")
    assert counts(database) == {"run": (2, 0, 2)}
    assert run(database, A, B) == [1, 3, 2]


def test_uploads_and_retries_are_worked_off_with_no_broker(tmp_path):
    kept, moved = write_form(tmp_path / "kept.tif", 0, 1), write_form(tmp_path / "moved.png", 2)
    formmill("run", kept, moved, "--no-read", "--workers", 1, "--out", tmp_path / "out")
    database = open_folder(tmp_path / "out")
    (own,) = list_batches(database)
    before = [page.result for page in stream_results(database, own.id)]
    upload, options = Upload("upload.png", io.BytesIO(moved.read_bytes())), Options(read=False).model_dump_json()
    uploaded = store_batch(database, [upload], options, name="upload", origin="api").batch_id
    moved.unlink()
    assert retry_batch(database, own.id, everything=True) == 3
    work_off(tmp_path / "out")
    assert [page.result for page in stream_results(database, own.id)][:2] == before[:2]
    assert "has been moved or changed" in list_pages(database, own.id)[2].error
    assert [page.result.cells for page in stream_results(database, uploaded)] == [before[2].cells]
    assert cancel_batch(database, uploaded) == 0
