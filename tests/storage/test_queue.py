from concurrent.futures import ThreadPoolExecutor

import pytest
from support.batches import IDENTITY, add_files, claim, finish

from formmill.models.result import PageResult
from formmill.storage import dispatch, queue
from formmill.storage.artifacts import get_artifacts
from formmill.storage.batches import get_batch
from formmill.storage.control import cancel_batch, retry_batch
from formmill.storage.pages import get_page, list_pages
from formmill.storage.progress import list_stages, read_backlog
from formmill.storage.results import load_result

EXPIRED = -1  # a lease, in seconds


def states(database, page_id):
    return [(stage.name, stage.state) for stage in list_stages(database, page_id)]


def test_one_of_many_claims_wins(database):
    _, (page,) = add_files(database, 1)
    with ThreadPoolExecutor(4) as workers:
        claims = list(workers.map(lambda _: claim(database, page), range(4)))
    assert [won.attempt for won in claims if won] == [1]


def test_a_stage_ends_once_with_its_artifacts_and_successor(database):
    _, (page,) = add_files(database, 1, urgent=True)
    held = claim(database, page)
    assert queue.advance(database, held, 1, {"value": b"first"}, "preprocess") == queue.Ticket(page, "preprocess", True)
    assert queue.advance(database, held, 1, {"value": b"second"}, "preprocess") is None
    assert states(database, page) == [("split", "done"), ("preprocess", "ready")]
    assert get_artifacts(database, page, ["value"]) == {"value": b"first"}


def test_an_attempt_that_lost_its_lease_changes_nothing(database):
    _, (page,) = add_files(database, 1)
    late = claim(database, page, lease=EXPIRED)
    queue.expire_leases(database)
    current = claim(database, page)
    queue.finish(database, late, 1, PageResult(width=1), {}, IDENTITY)
    queue.fail(database, late, "too late")
    assert get_page(database, page).status == "pending"
    queue.finish(database, current, 1, PageResult(width=2), {}, IDENTITY)
    assert load_result(database, page).result.width == 2


def test_a_renewed_lease_does_not_expire(database):
    _, (page,) = add_files(database, 1)
    queue.renew_lease(database, claim(database, page, lease=EXPIRED), 60)
    queue.expire_leases(database)
    assert states(database, page) == [("split", "running")]


def test_attempts_run_out(database):
    batch, (page,) = add_files(database, 1)
    for _ in range(queue.MAX_ATTEMPTS):
        assert claim(database, page, lease=EXPIRED)
        queue.expire_leases(database)
    assert get_page(database, page).error == "the split stage failed 3 times: its worker stopped answering"
    assert get_batch(database, batch).counts == {"pages": 1, "pending": 0, "done": 0, "failed": 1}


def test_a_dead_task_gives_up_only_its_own_claim(database):
    _, (page,) = add_files(database, 1)
    claim(database, page, task="alive")
    queue.abandon_task(database, page, "dead", "crashed")
    assert states(database, page) == [("split", "running")]
    queue.abandon_task(database, page, "alive", "crashed")
    assert states(database, page) == [("split", "ready")]


def test_a_split_that_is_broken_off_goes_on_where_it_was(database):
    batch, (first, _) = add_files(database, 2)
    split = claim(database, first, lease=EXPIRED)
    uncut = queue.list_uncut(database, split, 3)
    assert queue.release_cut(database, split, {uncut[2]: b"two"})
    queue.expire_leases(database)
    assert not queue.release_cut(database, split, {uncut[3]: b"three"})
    assert queue.list_uncut(database, claim(database, first), 3) == {3: uncut[3]}
    places = [(page.source, page.number) for page in list_pages(database, batch)]
    assert places == [("1.tif", 1), ("1.tif", 2), ("1.tif", 3), ("2.tif", 1)]
    assert get_batch(database, batch).pages == 4


def test_a_failed_split_strands_no_page(database):
    _, (first,) = add_files(database, 1)
    split = claim(database, first)
    second = queue.list_uncut(database, split, 2)[2]
    queue.fail(database, split, "broken")
    assert states(database, second) == [("preprocess", "ready")]


def test_a_retried_file_is_split_before_its_pages_start(database):
    batch, (first,) = add_files(database, 1)
    second = queue.list_uncut(database, claim(database, first), 2)[2]
    assert (cancel_batch(database, batch), retry_batch(database, batch)) == (2, 2)
    assert states(database, first) + states(database, second) == [("split", "ready"), ("preprocess", "waiting")]


def test_cancel_misses_no_page_that_is_moving_on(database):
    batch, pages = add_files(database, 12)

    def work(page):
        for stage, successor in [("split", "preprocess"), ("preprocess", "lines"), ("lines", "corners")]:
            if held := claim(database, page, stage):
                queue.advance(database, held, 1, {}, successor)

    with ThreadPoolExecutor(4) as workers:
        working = workers.map(work, pages)
        next(working)
        assert cancel_batch(database, batch) == 12
        list(working)
    assert read_backlog(database) == {}


def test_only_one_of_the_last_pages_ends_the_batch(database):
    batch, pages = add_files(database, 8)
    with ThreadPoolExecutor(4) as workers:
        list(workers.map(lambda page: finish(database, page), pages))
    assert get_batch(database, batch).counts == {"pages": 8, "pending": 0, "done": 8, "failed": 0}
    assert get_batch(database, batch).finished_at


class Line(list):
    """One queue's messages, oldest first, so that a test can lose exactly the one it means to."""

    def length(self, stage, urgent):
        return len(self)

    def send(self, page_id, stage, urgent):
        self.append(page_id)


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(dispatch, "WINDOW", 3)
    monkeypatch.setattr(dispatch, "GRACE_SECONDS", -1)


def test_a_queue_holds_a_window_of_the_backlog(database, impatient):
    _, pages = add_files(database, 5)
    dispatch.dispatch(database, line := Line())
    dispatch.dispatch(database, line)
    assert line == pages[:3]
    claim(database, line.pop(0))
    dispatch.dispatch(database, line)
    assert line == pages[1:4]


def test_a_lost_message_is_sent_again_though_the_queue_never_empties(database, impatient):
    _, pages = add_files(database, 5)
    dispatch.dispatch(database, line := Line())
    line.pop(0)
    dispatch.dispatch(database, line)
    assert sorted(line) == pages[:4]
