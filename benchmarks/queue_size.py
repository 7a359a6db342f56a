"""How quickly the queue answers when its tables are large.

    python benchmarks/queue_size.py [--rows 1000000]

Half of the stage rows belong to finished pages, and half are a backlog, all in one batch.
"""

import argparse
import statistics
import time
from collections.abc import Callable
from itertools import count

from loads import servers, timed
from sqlalchemy import Engine, text

from formmill.models.stages import SPLIT, STAGE_NAMES
from formmill.orchestrator.metrics import render_metrics
from formmill.storage import queue
from formmill.storage.batches import add_batch, add_counts, get_batch, list_batches
from formmill.storage.database import open_database
from formmill.storage.dispatch import dispatch
from formmill.storage.pages import list_pages
from formmill.workers.tasks import Broker

REPEATS = 20
FILL = (
    "INSERT INTO files (id, batch_id, source, size, sha256, once) VALUES (1, :batch, 'stack.tif', 0, '', false)",
    """INSERT INTO pages (id, batch_id, file_id, position, number, status, blank, separator)
       SELECT n, :batch, 1, 0, n, CASE WHEN n <= :done THEN 'done' ELSE 'pending' END, false, false
       FROM generate_series(1, CAST(:pages AS int)) n""",
    """INSERT INTO stages (page_id, name, state, urgent, attempts, seconds)
       SELECT id, unnest(CAST(:stages AS text[])), 'done', false, 1, 0.1 FROM pages WHERE status = 'done'""",
    """INSERT INTO stages (page_id, name, state, urgent, attempts, queued_at)
       SELECT id, 'preprocess', 'ready', false, 0, id FROM pages WHERE status = 'pending'""",
)


def fill(database: Engine, rows: int) -> tuple[str, int]:
    """The batch's id, and the first page that waits."""
    stages = [SPLIT, *STAGE_NAMES]
    done = rows // 2 // len(stages)
    pages = done + rows - done * len(stages)
    with database.begin() as connection:
        connection.execute(text("SET LOCAL session_replication_role = replica"))  # fill without checking the keys
        batch_id = add_batch(connection, "{}", "benchmark", "submit")
        for statement in FILL:
            connection.execute(text(statement), {"batch": batch_id, "done": done, "pages": pages, "stages": stages})
        add_counts(connection, batch_id, pages=pages, done=done)
    with database.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
        connection.execute(text("VACUUM ANALYZE"))  # as autovacuum would have by now
    return batch_id, done + 1


def measure(name: str, action: Callable[[], object]) -> None:
    times = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        action()
        times.append(1000 * (time.perf_counter() - start))
    print(f"{name:34}{statistics.median(times):9.1f}{max(times):9.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--rows", type=int, default=1_000_000)
    rows = parser.parse_args().rows
    with servers() as running:
        database, broker = open_database(running.postgres.url()), Broker(running.redis.url)
        batch_id, first = fill(database, rows)
        waiting = count(first)

        def claim() -> None:
            if not queue.claim_stage(database, next(waiting), "preprocess", "benchmark", "task", 600):
                raise SystemExit("a ready row could not be claimed")

        def status() -> object:
            return get_batch(database, batch_id), list_batches(database), list_pages(database, batch_id, "failed")

        dispatch(database, broker)
        print(f"{f'{rows:,} stage rows; ms':34}{'median':>9}{'worst':>9}")
        measure("a claim", claim)
        measure("the queries of status", status)
        measure("a turn of the reconciler", lambda: (queue.expire_leases(database), dispatch(database, broker)))
        measure("/metrics", lambda: render_metrics(database))
        whole = min(timed("status", batch_id, "--json", env=running.env).wall for _ in range(3))
        print(f"{'the command, with Python starting':34}{1000 * whole:9.1f}")


if __name__ == "__main__":
    main()
