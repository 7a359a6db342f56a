from datetime import timedelta

from sqlalchemy import func, select
from support.batches import add_files, claim, finish

from formmill.storage import queue
from formmill.storage.artifacts import get_pictures
from formmill.storage.batches import get_batch, list_batches
from formmill.storage.control import CANCELLED, cancel_batch, purge_batches, retry_batch
from formmill.storage.duties import settle_duty, take_duty
from formmill.storage.pages import list_pages
from formmill.storage.progress import read_totals
from formmill.storage.results import load_result, stream_results
from formmill.storage.tables import metadata, now

HOUR = timedelta(hours=1)


def test_cancel_keeps_what_is_done_and_drops_what_is_running(database):
    batch, (done, running, _) = add_files(database, 3)
    finish(database, done)
    held = claim(database, running)
    assert cancel_batch(database, batch) == 2
    assert queue.advance(database, held, 1, {}, "preprocess") is None
    assert [page.result.error for page in stream_results(database, batch)] == [None, CANCELLED, CANCELLED]


def test_retry_reopens_the_batch_and_keeps_the_ids(database):
    batch, (done, failed) = add_files(database, 2)
    finish(database, done)
    queue.fail(database, claim(database, failed), "broken")
    assert (retry_batch(database, batch), retry_batch(database, batch)) == (1, 0)
    assert get_batch(database, batch).finished_at is None
    assert [(page.id, page.status) for page in list_pages(database, batch)] == [(done, "done"), (failed, "pending")]
    finish(database, failed)
    assert retry_batch(database, batch, everything=True) == 2
    assert get_batch(database, batch).counts == {"pages": 2, "pending": 2, "done": 0, "failed": 0}
    assert (load_result(database, done), get_pictures(database, done)) == (None, {})


def test_each_end_of_a_batch_is_announced_once(database):
    batch, (page,) = add_files(database, 1)
    assert take_duty(database, "webhook", HOUR) is None
    cancel_batch(database, batch)
    first = take_duty(database, "webhook", HOUR)
    assert (first.batch_id, take_duty(database, "webhook", HOUR)) == (batch, None)
    retry_batch(database, batch)
    finish(database, page)
    settle_duty(database, first)
    settle_duty(database, take_duty(database, "webhook", -HOUR))
    assert take_duty(database, "webhook", HOUR) is None


def test_purge_takes_only_what_ended_long_enough_ago(database):
    old, (page,) = add_files(database, 1)
    finish(database, page)
    unfinished, (page, _) = add_files(database, 2)
    finish(database, page)
    unexported, (page,) = add_files(database, 1, export=True)
    finish(database, page)
    moment = now()
    recent, (page,) = add_files(database, 1)
    finish(database, page)
    assert [batch.id for batch in purge_batches(database, moment, dry_run=True)] == [old]
    assert [batch.id for batch in purge_batches(database, moment)] == [old]
    assert {batch.id for batch in list_batches(database)} == {unfinished, unexported, recent}


def test_purge_leaves_nothing_but_the_totals(database):
    _, (page,) = add_files(database, 1)
    finish(database, page)
    assert len(list(purge_batches(database, now()))) == 1
    with database.connect() as connection:
        rows = {
            name: connection.scalar(select(func.count()).select_from(table)) for name, table in metadata.tables.items()
        }
    assert {name for name, count in rows.items() if count} == {"totals"}
    assert read_totals(database) == {"done": (1, 0), "split": (1, 0.5)}


def test_separator_sheets_number_the_documents(database, monkeypatch):
    monkeypatch.setattr("formmill.storage.results.PAGES_A_QUERY", 2)
    for separators, documents in [("-S--S", [1, 2, 2, 2, 3]), ("S-S-", [1, 1, 2, 2])]:
        batch, pages = add_files(database, len(separators))
        for page, mark in reversed(list(zip(pages, separators, strict=True))):
            finish(database, page, separator=mark == "S")
        assert [page.result.document for page in stream_results(database, batch)] == documents
        assert [load_result(database, page).result.document for page in pages] == documents
