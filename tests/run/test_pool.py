import os
import time

import pytest

from formmill.orchestrator.pool import Lost, Pool, announce

pytestmark = pytest.mark.filterwarnings("ignore:.*use of fork")


def work(job):
    announce(job)
    if job == "exit":
        os._exit(3)
    if job == "hang":
        time.sleep(3600)
    if job == "raise":
        raise KeyError(job)
    return job.upper()


def test_a_dead_process_loses_only_its_own_job():
    with Pool(work, 2) as pool:
        answers = dict(pool.run(["a", "exit", "b", "c"]))
    assert answers == {"a": "A", "b": "B", "c": "C", "exit": Lost("its process crashed (exit code 3)", "exit")}


def test_a_job_that_hangs_is_stopped():
    with Pool(work, 1, step_seconds=1) as pool:
        assert dict(pool.run(["hang", "a"])) == {"hang": Lost("it took more than 1 seconds", "hang"), "a": "A"}


def test_an_exception_reaches_the_caller():
    with Pool(work, 1) as pool, pytest.raises(KeyError):
        list(pool.run(["raise"]))


def test_jobs_are_drawn_only_as_needed():
    jobs = iter("abcdef")
    with Pool(work, 1) as pool:
        assert next(pool.run(jobs)) == ("a", "A")
    assert "".join(jobs) == "cdef"
