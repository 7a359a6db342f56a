"""Batches put straight into a database, and taken through the queue with no stage being computed."""

import io

from formmill.models.result import PageResult
from formmill.storage import queue
from formmill.storage.pages import list_pages
from formmill.storage.uploads import Upload, store_batch

IDENTITY = [[1, 0, 0], [0, 1, 0], [0, 0, 1]]


def store(database, *contents, **how):
    uploads = [Upload(f"{number}.tif", io.BytesIO(content)) for number, content in enumerate(contents, 1)]
    return store_batch(database, uploads, "{}", **{"name": "post", "origin": "api"} | how)


def add_files(database, count, **how):
    """A new batch's id and its pages' ids."""
    batch_id = store(database, *[b"scan"] * count, **how).batch_id
    return batch_id, [page.id for page in list_pages(database, batch_id, limit=count)]


def claim(database, page_id, stage="split", lease=60, task="task"):
    return queue.claim_stage(database, page_id, stage, "worker", task, lease)


def finish(database, page_id, stage="split", **result):
    queue.finish(database, claim(database, page_id, stage), 0.5, PageResult(**result), {"scan.jpg": b"jpeg"}, IDENTITY)
