from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

from support.reviews import add_done, field, form

from formmill.storage import review_queue
from formmill.storage.control import purge_batches
from formmill.storage.tables import now

DOUBTFUL = form(field(1, "Name", "Ada"), field(2, "Town", "Ely", confidence=0.9))


def claim(client, **query):
    answer = client.post("/api/review/claims", params=query)
    return answer.json() if answer.status_code == 201 else None


def accept(client, page_id, claim_id=None):
    body = {"key": "fields.1", "value": "Ada", "claim": claim_id}
    return client.post(f"/api/pages/{page_id}/corrections", json=body).status_code


def test_operators_who_ask_at_once_never_get_the_same_page(database):
    _, page_ids = add_done(database, *[DOUBTFUL] * 30, form(), form(*DOUBTFUL.fields, separator=True))

    def take_all(_):
        return [taken.page_id for taken in iter(lambda: review_queue.claim_page(database), None)]

    with ThreadPoolExecutor(6) as operators:
        taken = [page_id for share in operators.map(take_all, range(6)) for page_id in share]
    assert sorted(taken) == page_ids[:30]


def test_only_the_holder_may_correct_a_page(client, database):
    _, (page,) = add_done(database, DOUBTFUL)
    mine = claim(client)
    assert mine["page"]["to_review"] == ["fields.1"]
    assert claim(client) is None
    assert [accept(client, page, claim_id) for claim_id in (None, "another", mine["id"])] == [409, 409, 200]
    assert client.delete(f"/api/review/claims/{mine['id']}").status_code == 204
    assert claim(client) is None
    assert client.get("/api/review").json() == {"pages": 0, "items": 0}


def test_a_claim_that_has_run_out_is_good_until_somebody_else_takes_the_page(client, database, monkeypatch):
    _, (page,) = add_done(database, DOUBTFUL)
    monkeypatch.setattr(review_queue, "CLAIM_TIME", timedelta(seconds=-1))
    first = claim(client)
    assert client.post(f"/api/review/claims/{first['id']}/renew").status_code == 204
    second = claim(client)
    assert client.post(f"/api/review/claims/{first['id']}/renew").status_code == 404
    assert [accept(client, page, one["id"]) for one in (first, second)] == [409, 200]


def test_a_page_left_for_later_goes_to_the_back_and_a_batch_can_be_worked_alone(client, database):
    _, (first, second) = add_done(database, DOUBTFUL, DOUBTFUL)
    other, (third,) = add_done(database, DOUBTFUL)
    assert client.get("/api/review", params={"batch": other}).json() == {"pages": 1, "items": 1}
    assert claim(client, batch=other)["page"]["id"] == third
    client.delete(f"/api/review/claims/{claim(client)['id']}", params={"later": True})
    assert [claim(client)["page"]["id"] for _ in range(2)] == [second, first]


def test_a_purge_takes_the_queue_and_the_corrections_with_it(client, database):
    _, (page, _) = add_done(database, DOUBTFUL, DOUBTFUL)
    accept(client, page)
    assert len(list(purge_batches(database, now()))) == 1
    assert claim(client) is None
    with database.connect() as connection:
        assert connection.exec_driver_sql("SELECT count(*) FROM corrections").scalar() == 0
