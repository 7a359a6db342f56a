"""What a page costs on the cluster beside `run`, and what a second worker gains.

    python benchmarks/cluster.py SCANS [--pages 24] [--read]

Start-up is left out on both sides. The cluster's CPU time counts the workers, PostgreSQL, Redis, and taking the files
in and exporting them, as `run`'s counts its own database and export.
"""

import argparse
import math
import os
import time
from contextlib import ExitStack
from pathlib import Path

from formmill.orchestrator.settings import use_one_thread

use_one_thread()

from loads import FORMMILL, Servers, cpu_so_far, servers, timed  # noqa: E402
from sqlalchemy import Engine, text  # noqa: E402

from formmill.models.options import Options  # noqa: E402
from formmill.orchestrator.cluster.servers import Service  # noqa: E402
from formmill.orchestrator.intake import find_inputs, upload_files  # noqa: E402
from formmill.orchestrator.output import export_batch  # noqa: E402
from formmill.storage.batches import get_batch  # noqa: E402
from formmill.storage.database import open_database  # noqa: E402
from formmill.storage.dispatch import dispatch  # noqa: E402
from formmill.storage.uploads import store_batch  # noqa: E402
from formmill.workers.tasks import Broker  # noqa: E402

WARM_UP_FILES = 2
BUSY = 0.8
PAGES_A_SECOND = {"one scanner": 5, "a million pages a day": 1e6 / 86_400}
COUNTERS = {
    "bytes in the database": "SELECT pg_database_size(current_database())",
    "bytes of write-ahead log": "SELECT pg_current_wal_insert_lsn() - '0/0'",
    "bytes of scan": "SELECT coalesce(sum(size), 0) FROM files",
    "bytes of intermediates": "SELECT coalesce(sum(length(data)), 0) FROM artifacts WHERE name NOT LIKE '%.%'",
    "bytes of pictures": "SELECT coalesce(sum(length(data)), 0) FROM artifacts WHERE name LIKE '%.%'",
    "bytes of result": "SELECT coalesce(sum(pg_column_size(result)), 0) FROM results",
    "transactions that write": "SELECT pg_snapshot_xmax(pg_current_snapshot())::text::bigint",
}


def counters(database: Engine) -> dict[str, float]:
    with database.connect() as connection:
        return {name: float(connection.execute(text(query)).scalar_one()) for name, query in COUNTERS.items()}


def work(database: Engine, broker: Broker, files: list[str], read: bool) -> tuple[str, int, float]:
    """A batch's id, its pages, and the seconds from its being stored to its end."""
    options = Options(read=read).model_dump_json()
    batch_id = store_batch(database, upload_files(files), options, name="benchmark", origin="submit").batch_id
    start = time.time()
    dispatch(database, broker)
    while not (batch := get_batch(database, batch_id)).finished_at:
        time.sleep(0.5)
    if batch.failed:
        raise SystemExit(f"{batch.failed} pages failed")
    return batch_id, batch.pages, batch.finished_at.timestamp() - start


def start_worker(running: Servers, stack: ExitStack) -> Service:
    worker = Service("worker", running.folder / f"worker-{time.time_ns()}.log")
    stack.callback(worker.stop)
    ready = lambda: "is ready" in worker.log.read_text()  # noqa: E731
    worker.launch([*FORMMILL, "worker", "--concurrency", "1"], ready, env=running.env)
    return worker


def count_workers(seconds: float) -> str:
    return ", ".join(f"{math.ceil(seconds * rate / BUSY)} for {load}" for load, rate in PAGES_A_SECOND.items())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("scans", type=Path, help="a folder of one-page files")
    parser.add_argument("--pages", type=int, default=24)
    parser.add_argument("--read", action="store_true", help="with the read stage")
    parser.add_argument("--cost-only", action="store_true", help="leave out the second worker")
    asked = parser.parse_args()
    every = find_inputs([asked.scans]).files
    warm_up, rest = every[:WARM_UP_FILES], every[WARM_UP_FILES:]
    files = rest[:: max(1, len(rest) // asked.pages)][: asked.pages]

    with servers() as running, ExitStack() as stack:
        flags = ["--workers", 1] + ([] if asked.read else ["--no-read"])
        timed("run", *warm_up, "--out", running.folder / "compiling", *flags)
        start_up = timed("run", *warm_up, "--out", running.folder / "few", *flags).cpu
        in_run = timed("run", *warm_up, *files, "--out", running.folder / "all", *flags).cpu - start_up

        database, broker = open_database(running.postgres.url()), Broker(running.redis.url)
        parts = {"worker": start_worker(running, stack), "PostgreSQL": running.postgres, "Redis": running.redis}

        def spent() -> dict[str, float]:
            return {name: cpu_so_far(part) for name, part in parts.items()} | {"intake and export": time.process_time()}

        export_batch(database, work(database, broker, warm_up, asked.read)[0], running.folder / "warm")
        stored, before = counters(database), spent()
        batch_id, pages, alone = work(database, broker, files, asked.read)
        export_batch(database, batch_id, running.folder / "export")
        cpu = {name: seconds - before[name] for name, seconds in spent().items()}

        print(
            f"{pages} pages, {'with' if asked.read else 'without'} reading, on {os.cpu_count()} cores. For each page:"
        )
        total = sum(cpu.values())
        print(f"  {1000 * in_run / pages:12,.0f} ms of CPU in run")
        print(f"  {1000 * total / pages:12,.0f} ms of CPU on the cluster: {total / in_run:.2f} times")
        for name, seconds in cpu.items():
            print(f"  {1000 * seconds / pages:12,.0f} ms of that in {name}")
        for name, count in counters(database).items():
            print(f"  {(count - stored[name]) / pages:12,.0f} {name}")
        print(f"Workers, four fifths busy: {count_workers(cpu['worker'] / pages)}")
        if not asked.cost_only:
            start_worker(running, stack)
            work(database, broker, warm_up * 3, asked.read)
            together = work(database, broker, files, asked.read)[2]
            print(f"Pages a second: {pages / alone:.2f} with one worker, {pages / together:.2f} with two", end="")
            print(f": {alone / together:.2f} times")


if __name__ == "__main__":
    main()
