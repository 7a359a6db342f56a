"""How quickly `formmill serve` answers when many pages are stored.

    python benchmarks/review_size.py [--pages 100000]

Each database is filled twice: as one batch, and as batches of 100. Every page is a file of its own. Four in five wait
for review, and one in fifty has failed. No list reads a result, so only the pages that are opened have one; it has
300 cells and 300 fields. Times are those of whole HTTP requests. Beside them is the mean CPU time of the server and
PostgreSQL together, which a busy machine distorts far less.
"""

import argparse
import http.client
import json
import os
import statistics
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path

from loads import FORMMILL, cpu_so_far, servers
from sqlalchemy import Engine, bindparam, text

from formmill.models.field import Field
from formmill.models.geometry import outline
from formmill.models.result import CellResult, PageResult
from formmill.orchestrator.cluster.servers import Service, free_port
from formmill.storage.batches import add_batch, add_counts
from formmill.storage.database import open_database, open_folder
from formmill.storage.tables import Moment, batches, now, results

REPEATS = 5
OPENED = 20  # pages at the head of the queue, and as many at the head of the last batch
FILL = (
    """WITH RECURSIVE numbers (n) AS (SELECT CAST(:first AS int) UNION ALL SELECT n + 1 FROM numbers WHERE n < :last)
       INSERT INTO files (id, batch_id, source, size, sha256, once)
       SELECT n, :batch, 'post/scan-' || n || '.tif', 0, '', false FROM numbers""",
    """INSERT INTO pages (id, batch_id, file_id, position, number, status, blank, separator, finished_at)
       SELECT id, batch_id, id, id, 1, CASE WHEN id % 50 = 0 THEN 'failed' ELSE 'done' END, false, false, :time
       FROM files WHERE id BETWEEN :first AND :last""",
    """INSERT INTO reviews (page_id, doubtful, waiting, queued_at)
       SELECT id, id % 5, id % 5, :time FROM pages WHERE id BETWEEN :first AND :last AND status = 'done'""",
)


def dense_result() -> str:
    places = {number: outline((100, 10 * number, 900, 10 * number + 10)) for number in range(1, 301)}
    cells = [CellResult(id=n, polygon=at, kind="digits", confidence=1, text="1250") for n, at in places.items()]
    fields = [
        Field(id=n, label=f"Line {n}", value="1250", kind="number", confidence=0.5, polygon=at, cells=(n,))
        for n, at in places.items()
    ]
    return PageResult(cells=tuple(cells), fields=tuple(fields)).model_dump_json()


def fill(database: Engine, pages: int, size: int) -> str:
    """The last batch's id."""
    with database.begin() as connection:
        connection.execute(batches.delete())
        for first in range(1, pages + 1, size):
            batch_id = add_batch(connection, "{}", "post", "submit")
            named = {"batch": batch_id, "first": first, "last": first + size - 1, "time": now() - timedelta(minutes=5)}
            for statement in FILL:
                typed = [bindparam("time", type_=Moment())] if ":time" in statement else []
                connection.execute(text(statement).bindparams(*typed), named)
            add_counts(connection, batch_id, pages=size, done=size - size // 50, failed=size // 50)
        opened = {*range(1, OPENED + 1), *range(first, first + OPENED)}
        page = {"result": dense_result(), "to_source": [[1, 0, 0], [0, 1, 0], [0, 0, 1]]}
        connection.execute(results.insert(), [{"page_id": number, **page} for number in opened])
        if database.dialect.name == "postgresql":  # as autovacuum would soon
            connection.exec_driver_sql("ANALYZE")
    return batch_id


@contextmanager
def served(place: str, log: Path) -> Iterator[tuple[Service, http.client.HTTPConnection]]:
    server, port = Service("serve", log), free_port()
    env = {name: value for name, value in os.environ.items() if not name.startswith("FORMMILL_")}
    try:
        command = [*FORMMILL, "serve", "--port", str(port), "--database-url", place]
        server.launch(command, lambda: "Serving" in log.read_text(), env=env)
        yield server, http.client.HTTPConnection("127.0.0.1", port)
    finally:
        server.stop()


def milliseconds(client: http.client.HTTPConnection, method: str, path: str, body: object = None) -> list[float]:
    times = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        client.request(method, f"/api{path}", body and json.dumps(body), {"Content-Type": "application/json"})
        answer = client.getresponse()
        content = answer.read()
        times.append(1000 * (time.perf_counter() - start))
        if answer.status not in (200, 201):
            raise SystemExit(f"{method} {path}: {answer.status} {content!r}")
    return times


def measure(title: str, database: Engine, place: str, log: Path, pages: int, *others: Service) -> None:
    for size in (pages, 100):
        batch = fill(database, pages, size)
        requests = {
            "batches": ("GET", "/batches"),
            "batches, the last 50": ("GET", f"/batches?offset={max(0, pages // size - 50)}"),
            "activity": ("GET", "/activity"),
            "pages": ("GET", f"/batches/{batch}/pages"),
            "pages, the last 100": ("GET", f"/batches/{batch}/pages?offset={size - 100}"),
            "pages to check, the last": ("GET", f"/batches/{batch}/pages?show=doubtful&offset={size * 4 // 5 - 80}"),
            "failed pages": ("GET", f"/batches/{batch}/pages?show=failed"),
            "pages by name": ("GET", f"/batches/{batch}/pages?search=scan-9"),
            "items waiting in a batch": ("GET", f"/review?batch={batch}"),
            "a correction": ("POST", f"/pages/{OPENED}/corrections", {"key": "fields.1", "value": "1260"}),
            "next item": ("POST", "/review/claims"),
            "next item of the last batch": ("POST", f"/review/claims?batch={batch}"),
        }
        print(f"\n{title}, {pages:,} pages in batches of {size:,}")
        print(f"{'':30}{'least':>8}{'median':>8}{'most':>8}{'CPU':>8} ms")
        with served(place, log.with_suffix(f".{size}")) as (server, client):
            milliseconds(client, "GET", "/pages/1")  # waits for the server to be up
            for name, request in requests.items():
                before, times = cpu_so_far(server, *others), milliseconds(client, *request)
                cpu = 1000 * (cpu_so_far(server, *others) - before) / REPEATS
                print(
                    f"{name:30}{min(times):8.0f}{statistics.median(times):8.0f}{max(times):8.0f}{cpu:8.0f}", flush=True
                )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--pages", type=int, default=100_000, help="a multiple of 100")
    pages = parser.parse_args().pages
    with tempfile.TemporaryDirectory() as folder:
        measure("SQLite", open_folder(Path(folder), create=True), folder, Path(folder) / "log", pages)
    with servers() as running:
        url = running.postgres.url()
        measure("PostgreSQL", open_database(url), url, running.folder / "log", pages, running.postgres)


if __name__ == "__main__":
    main()
