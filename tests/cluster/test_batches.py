import json
import subprocess
import sys

import httpx
import pytest
from prometheus_client.parser import text_string_to_metric_families
from support.commands import formmill, read_results, wait_for
from support.pages import write_form
from support.pictures import past_limits
from support.servers import new_database

from formmill.orchestrator.cluster.servers import free_port
from formmill.orchestrator.metrics import render_metrics
from formmill.orchestrator.output import result_lines
from formmill.storage.pages import list_pages

SIX_STAGES = ["preprocess", "lines", "corners", "fields", "classes", "regions"]


def metrics(cluster):
    families = text_string_to_metric_families(render_metrics(cluster.database).decode())
    return {(sample.name, *sample.labels.values()): sample.value for family in families for sample in family.samples}


def files_of(folder):
    return {
        path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.suffix in (".png", ".csv")
    }


def test_the_cluster_gives_what_run_gives(cluster, tmp_path):
    """With reading and images, each stage on a worker that shares nothing with the one before but the database."""
    scans = [write_form(tmp_path / "post.pdf", 0, 1), write_form(tmp_path / "caf\udce9 注文.TIF", 2)]
    with (tmp_path / "huge.pdf").open("wb") as huge:
        huge.truncate(10**10)
    scans.append(tmp_path / "huge.pdf")
    cluster.start_worker("--stages", "preprocess,corners,classes,regions")
    cluster.start_worker("--stages", "lines,fields,read", "--alive-file", tmp_path / "alive")
    submitted = cluster.formmill("submit", *scans, "--images", "--wait", "--out", tmp_path / "cluster-out", expect=1)
    formmill("run", *scans, "--images", "--workers", 1, "--out", tmp_path / "run-out", expect=1)
    results = read_results(tmp_path / "cluster-out")
    assert results == read_results(tmp_path / "run-out")
    assert files_of(tmp_path / "cluster-out") == files_of(tmp_path / "run-out")
    assert [result["cells"][2]["text"] for result in results[:3]] == ["Candles"] * 3
    assert "too large" in results[3]["error"]
    wait_for((tmp_path / "alive").exists, "the worker's sign of life")

    (batch,) = submitted.stdout.splitlines()
    assert cluster.status(batch) == {"pages": 4, "pending": 0, "done": 3, "failed": 1}
    cluster.formmill("inspect", batch, 2, "--out", inspected := tmp_path / "inspected")
    stages = json.loads((inspected / "stages.json").read_text())["stages"]
    assert [stage["name"] for stage in stages] == [*SIX_STAGES[:5], "read", "regions"]
    assert all(stage["seconds"] > 0 for stage in stages)
    assert stages[0]["worker"] == stages[2]["worker"] != stages[1]["worker"]
    assert len(json.loads((inspected / "3-corners.layout.json").read_text())["cells"]) == 4
    assert (inspected / "2-lines.ruling.writing.png").read_bytes().startswith(b"\x89PNG")
    assert (inspected / "scan.jpg").read_bytes() == (tmp_path / "run-out" / "report" / "2.jpg").read_bytes()

    assert "Would remove 1 batch" in cluster.formmill("purge", "--older-than", "0s", "--dry-run").stdout
    assert "Removed 0 batches" in cluster.formmill("purge", "--older-than", "1d").stdout
    assert "Removed 1 batch of 4 pages" in cluster.formmill("purge", "--older-than", "0s").stdout
    assert "There is no batch" in cluster.formmill("export", batch, "--out", tmp_path / "gone", expect=2).stderr


def test_submit_itself_refuses_what_is_past_a_limit(cluster, tmp_path):
    for name, (content, _) in past_limits().items():
        (tmp_path / name).write_bytes(content)
    submitted = cluster.formmill("submit", *(tmp_path / name for name in past_limits()), expect=1)
    for line, (name, (_, words)) in zip(submitted.stderr.splitlines(), past_limits().items(), strict=True):
        assert f"{name}, page 1: {words}" in line


def test_poison_pages_fail_with_their_stage_and_cause_and_can_be_retried(cluster, faults, post, results_of_run):
    faults.set("crash", "lines", 0)
    faults.set("memory", "corners", 2)
    faults.set("raise", "fields", 3)
    batch = cluster.submit(post)
    cluster.start_worker(faults=faults)
    assert cluster.wait(batch) == {"pages": 7, "pending": 0, "done": 3, "failed": 4}
    assert [page.error for page in list_pages(cluster.database, batch)][:4] == [
        "the lines stage failed 3 times: its process crashed (signal 11 (SIGSEGV))",
        None,
        "the corners stage failed 3 times: its process ran out of memory",
        "the fields stage met a fault in formmill (ZeroDivisionError: as the test asked)",
    ]
    assert [faults.trace().count(step) for step in [("lines", 0), ("corners", 2), ("fields", 3)]] == [3, 3, 1]
    faults.clear()
    assert cluster.formmill("retry", batch).stdout == "Queued 4 pages again.\n"
    cluster.wait(batch)
    assert [json.loads(line) for line in result_lines(cluster.database, batch)] == results_of_run


def test_a_page_that_hangs_fails_and_its_worker_goes_on(cluster, faults, tmp_path):
    faults.set("hang", "preprocess", 0)
    batch = cluster.submit(write_form(tmp_path / "hangs.png", 0))
    cluster.start_worker("--stage-seconds", 1, faults=faults)
    cluster.wait(batch)
    (tmp_path / "empty.png").touch()
    cluster.wait(after := cluster.submit(tmp_path / "empty.png"))
    assert [page.error for one in (batch, after) for page in list_pages(cluster.database, one)] == [
        "the preprocess stage failed 3 times: it took more than 1 seconds",
        "the file is empty",
    ]


def test_cancel_and_retry(cluster, faults, post, results_of_run, tmp_path):
    faults.set("hold", "fields", 2)
    batch = cluster.submit(post)
    cluster.start_worker(faults=faults)
    wait_for(faults.holder, "the worker to reach the held page")
    done = cluster.status(batch)["done"]
    cluster.formmill("cancel", batch)
    faults.release()
    cluster.wait(cluster.submit(write_form(tmp_path / "after.png", 6)))
    assert cluster.status(batch) == {"pages": 7, "pending": 0, "done": done, "failed": 7 - done}
    assert {page for _, page in faults.trace()[faults.trace().index(("fields", 2)) + 1 :]} == {6}
    cluster.formmill("retry", batch)
    cluster.wait(batch)
    cluster.formmill("export", batch, "--out", tmp_path / "out", expect=1)
    assert read_results(tmp_path / "out") == results_of_run


def test_begun_pages_go_first_and_an_urgent_batch_overtakes_the_rest(cluster, faults, tmp_path):
    faults.set("hold", "regions", 0)
    backlog = cluster.submit(*(write_form(tmp_path / f"{number}.png", number) for number in range(3)))
    cluster.start_worker(faults=faults)
    wait_for(faults.holder, "the worker to reach the held page")
    now = metrics(cluster)
    assert [now["formmill_backlog_pages", stage] for stage in ("split", "lines", "regions")] == [2, 0, 1]
    assert now["formmill_oldest_waiting_seconds",] > 0
    cluster.formmill("submit", write_form(tmp_path / "urgent.png", 7), "--no-read", "--urgent")
    wait_for(lambda: cluster.broker.length("split", urgent=True), "the urgent message")
    faults.release()
    cluster.wait(backlog)
    assert faults.trace() == [(stage, page) for page in (0, 7, 1, 2) for stage in SIX_STAGES]
    now = metrics(cluster)
    assert (now["formmill_pages_total", "done"], now["formmill_oldest_waiting_seconds",]) == (4, 0)
    assert (now["formmill_stage_cpu_seconds_count", "lines"], now["formmill_pages_total", "failed"]) == (4, 0)


def test_flower_refuses_a_stranger_and_counts_the_tasks(cluster, tmp_path):
    assert "FORMMILL_FLOWER_PASSWORD" in cluster.formmill("flower", expect=2).stderr
    flower = cluster.start("flower", "--port", port := free_port(), FORMMILL_FLOWER_PASSWORD="a,b:c")
    cluster.start_worker()
    with httpx.Client(
        base_url=f"http://127.0.0.1:{port}", auth=("formmill", "a,b:c"), trust_env=False, timeout=60
    ) as web:

        def hears_the_worker():
            flower.check()
            try:
                return "flower_worker_online{" in web.get("/metrics").text
            except httpx.ConnectError:
                return False

        def succeeded():
            """A set, since a message that is slow to be claimed is sent again."""
            return {(task["name"], task["args"]) for task in web.get("/api/tasks?state=SUCCESS").json().values()}

        wait_for(hears_the_worker, "Flower to hear the worker")
        for path in ("/", "/tasks", "/api/tasks"):
            assert [web.get(path, auth=auth).status_code for auth in (None, ("formmill", "a"))] == [401, 401]
        cluster.wait(cluster.submit(write_form(tmp_path / "a.png", 0)))
        wait_for(lambda: len(succeeded()) >= 7, "Flower to count the tasks")
        assert succeeded() == {(f"formmill.{stage}", "(1,)") for stage in ["split", *SIX_STAGES]}


@pytest.mark.parametrize(
    ("command", "setting", "value", "advice"),
    [
        ("status", "DATABASE_URL", "", "set FORMMILL_DATABASE_URL"),
        ("db upgrade", "DATABASE_URL", "postgresql://me:hunter2@127.0.0.1:{closed}/forms", "PostgreSQL is running"),
        ("worker", "DATABASE_URL", "{bare}", "run `formmill db upgrade`"),
        ("worker", "BROKER_URL", "redis://:hunter2@127.0.0.1:{closed}/0", "Redis is running"),
        ("submit .", "BROKER_URL", "redis://:hunter2@127.0.0.1:{redis}/0", "FORMMILL_BROKER_URL is right"),
        ("worker", "BROKER_URL", "redis://me:hunter2/0", "not understood"),
        ("worker --stages lines,reed", "LEASE_SECONDS", "5", "no stage 'reed'"),
        ("purge --older-than 30", "LEASE_SECONDS", "5", "such as 30d"),
    ],
)
def test_what_cannot_start_says_so_in_one_line(cluster, postgres, command, setting, value, advice):
    bare = new_database(postgres) if "bare" in value else None
    value = value.format(closed=free_port(), redis=httpx.URL(cluster.redis.url).port, bare=bare)
    refusal = cluster.formmill(*command.split(), expect=2, **{f"FORMMILL_{setting}": value})
    (line,) = refusal.stderr.splitlines()
    assert advice in line
    assert "hunter2" not in line + refusal.stdout


@pytest.mark.parametrize(("command", "also"), [("--help", {"sqlalchemy", "pydantic", "rich"}), ("status", set())])
def test_quick_commands_import_nothing_heavy(cluster, command, also):
    run = [sys.executable, "-X", "importtime", "-m", "formmill.orchestrator.cli", command]
    report = subprocess.run(run, env=cluster.env, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in report.splitlines()}
    assert "typer" in imported
    assert (
        imported & ({"cv2", "PIL", "numpy", "numba", "onnxruntime", "pypdfium2", "celery", "alembic"} | also) == set()
    )
