"""After each fault in mid-batch, every page has exactly one result, equal to that of `formmill run`.

Pages come in no fixed order: a file's later pages wait for the reconciler's next tick, while other files go ahead.
Only the stages of one page are sure to follow each other.
"""

import json
import os
import signal

import pytest
import redis
from sqlalchemy import select
from support.commands import wait_for

from formmill.orchestrator.output import result_lines
from formmill.storage.progress import list_stages, read_backlog, read_totals
from formmill.storage.tables import stages

# Long enough that a live worker on a busy machine keeps its lease. Other tests keep the default, so that they
# show recovery that does not wait for a lease.
SHORT_LEASE = {"FORMMILL_LEASE_SECONDS": "3"}


@pytest.fixture
def batch(cluster, faults, post, results_of_run):
    """A submitted batch that will stop in mid-page, on form 2, until the test releases it."""
    faults.set("hold", "fields", 2)
    return cluster.submit(post)


@pytest.fixture
def ends_as_run_does(cluster, batch, results_of_run):
    def check():
        assert cluster.wait(batch) == {"pages": 7, "pending": 0, "done": 6, "failed": 1}
        assert [json.loads(line) for line in result_lines(cluster.database, batch)] == results_of_run
        counts = {name: count for name, (count, _) in read_totals(cluster.database).items()}
        assert counts == {"split": 4, "failed": 1} | dict.fromkeys(
            ["preprocess", "lines", "corners", "fields", "classes", "regions", "done"], 6
        )
        assert read_backlog(cluster.database) == {}

    return check


def start_and_hold(cluster, faults, **env):
    worker = cluster.start_worker(faults=faults, **env)
    wait_for(lambda: worker.check() or faults.holder(), "the worker to reach the held page")
    return worker


def running_row(cluster):
    with cluster.database.connect() as connection:
        return connection.execute(select(stages).where(stages.c.state == "running")).one()


def test_a_worker_is_killed(cluster, faults, ends_as_run_does):
    victim = start_and_hold(cluster, faults, **SHORT_LEASE)
    cluster.ready(cluster.start_worker(faults=faults))
    victim.kill()
    ends_as_run_does()
    assert faults.trace().count(("fields", 2)) == 2


def test_a_worker_is_told_to_stop(cluster, faults, ends_as_run_does):
    leaving = start_and_hold(cluster, faults)
    leaving.process.terminate()
    wait_for(lambda: "Warm shutdown" in leaving.log.read_text(), "the worker to hear the signal")
    faults.release()
    assert leaving.process.wait(120) == 0
    cluster.start_worker(faults=faults)
    ends_as_run_does()
    assert len(faults.trace()) == len(set(faults.trace()))  # no stage was done twice


def test_redis_restarts_empty(cluster, faults, ends_as_run_does):
    start_and_hold(cluster, faults)
    cluster.redis.kill()
    cluster.redis.start()
    faults.set("hold", "classes", 2)
    faults.release()
    wait_for(faults.holder, "the page's next stage to come through the new Redis")
    cluster.redis.kill()  # and this time a stage ends while it is away
    held = running_row(cluster)
    faults.release()
    wait_for(lambda: "regions" in {row.name for row in list_stages(cluster.database, held.page_id)}, "the stage to end")
    cluster.redis.start()
    ends_as_run_does()


def test_postgresql_restarts(cluster, postgres, faults, ends_as_run_does):
    worker = start_and_hold(cluster, faults)
    postgres.stop(signal.SIGQUIT)  # as in a crash
    try:
        faults.release()
        wait_for(lambda: "Cannot reconcile" in worker.log.read_text(), "the worker to miss the database")
    finally:
        postgres.start()
    ends_as_run_does()
    assert len(faults.trace()) == len(set(faults.trace()))


def test_messages_are_delivered_twice(cluster, faults, ends_as_run_does):
    with redis.Redis.from_url(cluster.redis.url) as client:
        (queue,) = client.scan_iter(_type="list")
        assert client.lpush(queue, *client.lrange(queue, 0, -1)) == 10
    cluster.start_worker("--concurrency", 2, faults=faults)
    wait_for(faults.holder, "a worker to reach the held page")
    with cluster.database.connect() as connection:
        for row in connection.execute(select(stages)):  # ready, running and done alike
            cluster.broker.send(row.page_id, row.name, urgent=False)
    wait_for(
        lambda: not cluster.broker.length("fields", urgent=False), "the second message for the held stage to be taken"
    )
    faults.release()
    ends_as_run_does()
    assert len(faults.trace()) == len(set(faults.trace()))


def test_a_task_outlives_its_lease_and_finishes_late(cluster, faults, ends_as_run_does):
    late = start_and_hold(cluster, faults, **SHORT_LEASE)
    os.kill(frozen := faults.holder(), signal.SIGSTOP)
    cluster.start_worker(faults=faults)
    ends_as_run_does()
    faults.release()
    os.kill(frozen, signal.SIGCONT)
    late.stop()  # which waits for the task to end
    assert late.process.returncode == 0
    ends_as_run_does()


def test_the_only_worker_is_killed_and_redis_emptied(cluster, faults, ends_as_run_does):
    start_and_hold(cluster, faults, **SHORT_LEASE).kill()
    with redis.Redis.from_url(cluster.redis.url) as client:
        client.flushall()
    cluster.start_worker()
    ends_as_run_does()


def test_a_slow_stage_keeps_its_lease(cluster, faults, ends_as_run_does):
    start_and_hold(cluster, faults, FORMMILL_LEASE_SECONDS="6")
    first = running_row(cluster)
    wait_for(lambda: running_row(cluster).lease_until > first.lease_until + 3, "the lease to be renewed twice")
    assert running_row(cluster).token == first.token
    faults.release()
    ends_as_run_does()
