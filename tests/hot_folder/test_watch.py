"""`formmill watch` in processes of its own, on PostgreSQL, with real slow writers and real kills."""

import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from hashlib import sha256
from pathlib import Path

import pytest
from PIL import TiffImagePlugin
from sqlalchemy import select
from support.commands import PATIENCE_SECONDS, read_results, wait_for
from support.pages import small_form, write_form
from support.servers import administer

from formmill.storage.batches import list_batches
from formmill.storage.control import cancel_batch
from formmill.storage.tables import files

DOOMED = Path(__file__).parents[1] / "support" / "doomed.py"
QUICKLY = ("--poll-seconds", "0.05", "--settle-seconds", "0.2")
PAUSE_SECONDS = 20


@pytest.fixture
def hot(tmp_path):
    (tmp_path / "hot").mkdir()
    return tmp_path / "hot"


def watching(watcher):
    wait_for(lambda: watcher.check() or "Watching" in watcher.log.read_text(), "the watcher to start")
    return watcher


def killed(cluster, module, function, call, *command):
    program = [sys.executable, "-P", DOOMED, f"formmill.{module}", function, str(call), *command]
    assert subprocess.run(program, env=cluster.env, timeout=PATIENCE_SECONDS).returncode == -signal.SIGKILL


def stored(cluster):
    with cluster.database.connect() as connection:
        return sorted(map(tuple, connection.execute(select(files.c.source, files.c.sha256))))


def on_disk(folder, pattern="*"):
    return sorted((path.name, sha256(path.read_bytes()).hexdigest()) for path in folder.glob(pattern) if path.is_file())


def wait_until_taken(hot):
    wait_for(lambda: not any(path.is_file() for path in hot.iterdir()), "the hot folder to be emptied")
    assert [path.name for path in hot.iterdir()] == ["done"]


def write_in_halves(path, content):
    with path.open("wb", buffering=0) as file:
        file.write(content[: len(content) // 2])
        time.sleep(PAUSE_SECONDS)
        file.write(content[len(content) // 2 :])


def write_page_by_page(path):
    """After each page the file is closed, and is a whole TIFF."""
    for page in [small_form(number).copy() for number in (4, 5)]:
        time.sleep(PAUSE_SECONDS if path.exists() else 0)
        with TiffImagePlugin.AppendingTiffWriter(path, new=not path.exists()) as tiff:
            page.save(tiff, "TIFF", dpi=(300, 300))


@pytest.mark.early
def test_with_the_defaults_writers_that_pause_for_twenty_seconds_lose_nothing(cluster, hot, tmp_path):
    wholes = [
        write_form(tmp_path / name, *forms) for name, forms in (("a.png", [1]), ("b.jpg", [1]), ("c.pdf", [2, 3]))
    ]
    cluster.start_worker()
    watching(cluster.start("watch", hot, "--no-read", "--out", out := tmp_path / "out"))
    with ThreadPoolExecutor(4) as writers:
        writing = [writers.submit(write_in_halves, hot / path.name, path.read_bytes()) for path in wholes]
        for writer in [*writing, writers.submit(write_page_by_page, hot / "d.tif")]:
            writer.result()
    wait_until_taken(hot)
    assert stored(cluster) == on_disk(hot / "done", "*/*")

    exports = [out / batch.id for batch in list_batches(cluster.database)]
    wait_for(lambda: all(export.exists() for export in exports), "the exports")
    lines = sorted((line["source"], line["page"], line["status"]) for one in exports for line in read_results(one))
    pages = [("a.png", 1), ("b.jpg", 1), ("c.pdf", 1), ("c.pdf", 2), ("d.tif", 1), ("d.tif", 2)]
    assert lines == [(*page, "done") for page in pages]


def test_kills_while_storing_moving_and_exporting_neither_lose_nor_double(cluster, hot, tmp_path):
    for number in range(3):
        write_form(hot / f"{number}.png", number)
    dropped, out = on_disk(hot), tmp_path / "out"
    command = ("watch", hot, "--out", out, *QUICKLY)

    killed(cluster, "storage.uploads", "_store_chunks", 2, *command)
    assert (stored(cluster), on_disk(hot)) == ([], dropped)

    killed(cluster, "orchestrator.hot_folder.watcher", "shelve", 2, *command)
    assert (stored(cluster), on_disk(hot)) == (dropped, dropped[1:])

    (batch,) = list_batches(cluster.database)
    cancel_batch(cluster.database, batch.id)
    killed(cluster, "orchestrator.output", "write_exports", 1, *command)  # the results are written, the rest is not
    assert not (out / batch.id).exists()

    watcher = cluster.start(*command)
    wait_until_taken(hot)
    assert stored(cluster) == on_disk(hot / "done" / batch.id) == dropped
    wait_for(lambda: list(out.iterdir()) == [out / batch.id], "the export")
    assert len(read_results(out / batch.id)) == 3 and (out / batch.id / "fields.csv").exists()
    watcher.stop()
    assert watcher.process.returncode == 0


def test_two_watchers_take_each_file_once_and_wait_out_an_outage(cluster, postgres, hot, tmp_path):
    picture = write_form(tmp_path / "a.png", 1).read_bytes()
    watchers = [cluster.start("watch", hot, *QUICKLY, "--patience-seconds", "0.5") for _ in range(2)]
    for watcher in watchers:
        watching(watcher)

    def drop(numbers):
        for number in numbers:
            (hot / "scan.part").write_bytes(picture + bytes(number))
            (hot / "scan.part").rename(hot / f"{number}.png")

    drop(range(20))
    wait_until_taken(hot)

    name = cluster.database.url.database
    administer(postgres, f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
    administer(postgres, f"SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '{name}'")
    drop(range(20, 30))
    wait_for(lambda: all("Files wait" in watcher.log.read_text() for watcher in watchers), "both to notice")
    time.sleep(1)  # longer than their patience with a bad file
    assert len(on_disk(hot)) == 10

    administer(postgres, f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")
    wait_until_taken(hot)
    assert stored(cluster) == on_disk(hot / "done", "*/*")
    assert len(stored(cluster)) == 30


def test_a_wrong_folder_is_one_line(cluster, hot):
    assert "is not a folder" in cluster.formmill("watch", hot / "none", expect=2).stderr
    assert "another --out" in cluster.formmill("watch", hot, "--out", hot, expect=2).stderr
