import csv
import http.client
import io
import json
import tempfile
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import select
from support.pictures import past_limits
from support.reviews import add_done, field, form, pictures
from support.servers import administer
from support.web import serving

from formmill.orchestrator.web import uploads
from formmill.storage.batches import load_options
from formmill.storage.database import open_database
from formmill.storage.tables import chunks

MULTIPART = {"Content-Type": "multipart/form-data; boundary=B"}
PART = b'--B\r\nContent-Disposition: form-data; name="files"; filename="a.png"\r\n\r\n'


def upload(client, *files, **how):
    return client.post("/api/batches", files=[("files", file) for file in files], **how)


def sources(client, batch_id, **query):
    return [page["source"] for page in client.get(f"/api/batches/{batch_id}/pages", params=query).json()["items"]]


def test_an_upload_is_stored_whole_and_counted_as_status_counts(client, database):
    large = bytes(range(256)) * 20_000
    answer = upload(client, ("a.tif", large), ("empty.png", b""), params={"read": False, "images": True})
    assert (answer.status_code, list(answer.json())) == (201, ["id"])
    assert client.get(answer.headers["location"]).json() == {"pages": 2, "pending": 2, "done": 0, "failed": 0}
    with database.connect() as connection:
        assert b"".join(connection.scalars(select(chunks.c.data).order_by(chunks.c.number))) == large
    options = json.loads(load_options(database, answer.json()["id"]))
    assert (options["read"], options["images"]) == (False, True)


def test_file_names_stay_text(client, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(spool := tmp_path / "a" / "spool"))
    spool.mkdir(parents=True)
    names = ["../../up.png", '<b>"bold"</b>.png', "two\r\nlines.png", "façade 請求書.PDF", "100%_.png", "100%_.png"]
    batch_id = upload(client, *((name, b"scan") for name in names)).json()["id"]
    assert sources(client, batch_id) == names
    assert sources(client, batch_id, search="%_") == names[-2:]
    export = client.get(f"/api/batches/{batch_id}/exports/fields.csv")
    assert export.headers["content-disposition"] == f'attachment; filename="{batch_id}-fields.csv"'
    assert list((tmp_path / "a").rglob("*")) == [spool]


def test_a_key_makes_one_batch_however_often_it_is_sent(client):
    def send(content=b"scan"):
        return upload(client, ("a.png", content), headers={"Idempotency-Key": "tray 7"})

    with ThreadPoolExecutor(4) as senders:
        answers = list(senders.map(lambda _: send(), range(4)))
    assert sorted(answer.status_code for answer in answers) == [200, 200, 200, 201]
    assert len({answer.json()["id"] for answer in answers}) == 1
    assert send(b"another scan").status_code == 409
    assert client.get("/api/batches").json()["total"] == 1


@pytest.mark.parametrize(
    ("headers", "body", "status"),
    [
        ({"Content-Type": "image/png"}, b"scan", 415),
        (MULTIPART, b"nonsense", 400),
        (MULTIPART, PART + b"half a sc", 400),
        (MULTIPART, PART.replace(b'"files"', b'"file"') + b"scan\r\n--B--\r\n", 422),
        (MULTIPART, PART.replace(b'; filename="a.png"', b"") + b"scan\r\n--B--\r\n", 422),
        (MULTIPART, (PART + b"scan\r\n") * 4 + b"--B--\r\n", 413),
        (MULTIPART, iter([PART, bytes(2000), b"\r\n--B--\r\n"]), 413),
    ],
)
def test_a_bad_upload_is_refused_and_nothing_is_kept(sqlite, client_of, monkeypatch, headers, body, status):
    monkeypatch.setattr(uploads, "MAX_FILES", 3)
    monkeypatch.setattr(uploads, "MAX_REQUEST_BYTES", 1000)
    client = client_of(sqlite)
    assert client.post("/api/batches", headers=headers, content=body).status_code == status
    assert client.get("/api/batches").json() == {"total": 0, "items": []}


def test_an_upload_past_the_limit_is_refused_before_it_is_sent(sqlite):
    with serving(sqlite) as address:
        connection = http.client.HTTPConnection(address.removeprefix("http://"))
        connection.request("POST", "/api/batches", PART, MULTIPART | {"Content-Length": "700000000"})
        answer = connection.getresponse()
        assert (answer.status, json.load(answer)["detail"]) == (413, "The upload is too large: the limit is 600 MB.")
        connection.close()


def test_a_file_past_a_limit_fails_at_once_and_the_others_are_queued(sqlite, client_of):
    client, refused = client_of(sqlite), past_limits()
    files = [("good.png", b"scan"), *((name, content) for name, (content, _) in refused.items())]
    first, again = (upload(client, *files, headers={"Idempotency-Key": "tray 7"}) for _ in range(2))
    assert (first.status_code, again.status_code) == (201, 200)
    good, *others = client.get(f"{first.headers['location']}/pages").json()["items"]
    assert good["status"] == "pending"
    for page, (_, words) in zip(others, refused.values(), strict=True):
        assert words in page["error"]


def test_lists_are_paged_and_filtered(client, database):
    older, _ = add_done(database, form())
    batch_id, _ = add_done(database, form(), form(field(1, "Name", "Ada"), field(2, "Town", "Ely")), None, form())
    client.post(f"/api/batches/{batch_id}/cancel")
    second = client.get("/api/batches", params={"limit": 1, "offset": 1}).json()
    assert (second["total"], [batch["id"] for batch in second["items"]]) == (2, [older])
    assert client.get(f"/api/batches/{batch_id}/summary").json()["to_review"] == 2
    assert sources(client, batch_id, limit=2, offset=1) == ["scan-2.png", "scan-3.png"]
    assert sources(client, batch_id, show="doubtful") == ["scan-2.png"]
    assert sources(client, batch_id, show="failed") == ["scan-3.png"]
    assert sources(client, batch_id, search="SCAN-4") == ["scan-4.png"]
    for offset in (0, 3, 9):
        assert client.get(f"/api/batches/{batch_id}/pages", params={"limit": 2, "offset": offset}).json()["total"] == 4
    assert client.get("/api/activity").json() == {"pending": 0, "last_minute": 5, "last_hour": 5, "to_review": 2}


def test_cancel_and_retry(client, database):
    batch_id, _ = add_done(database, form(), None, None)
    batch = f"/api/batches/{batch_id}"
    assert client.post(f"{batch}/cancel").json() == {"pages": 2}
    lines = [json.loads(line) for line in client.get(f"{batch}/results").text.splitlines()]
    assert [line["status"] for line in lines] == ["done", "failed", "failed"]
    assert client.post(f"{batch}/retry").json() == {"pages": 2}
    assert client.get(batch).json() == {"pages": 3, "pending": 2, "done": 1, "failed": 0}


def test_pages_images_and_exports(client, database):
    batch_id, (done, pending) = add_done(database, form(field(1, "Name", "=Ada")), None)
    assert client.get(f"/api/pages/{done}").json()["result"]["cells"][0]["class"] == "text"
    assert client.get(f"/api/pages/{pending}").json()["result"] is None
    scan = client.get(f"/api/pages/{done}/images/scan.jpg")
    assert (scan.headers["content-type"], scan.content) == ("image/jpeg", pictures()["scan.jpg"])
    for missing in (f"pages/{done}/images/clean.png", "pages/99", f"pages/{10**30}", "batches/none", "batches/%00"):
        assert client.get(f"/api/{missing}").status_code == 404

    fields = client.get(f"/api/batches/{batch_id}/exports/fields.csv").content
    assert [row["label"] for row in csv.DictReader(io.StringIO(fields.decode("utf-8-sig")))] == ["Name"]
    archive = zipfile.ZipFile(io.BytesIO(client.get(f"/api/batches/{batch_id}/exports/all.zip").content))
    assert {"results.jsonl", "report.html", "report/1.jpg", "orders.xlsx"} < set(archive.namelist())
    assert archive.read("fields.csv") == fields


def test_an_outage_of_the_database_is_a_503_that_passes(postgres, postgres_url, client_of):
    database = open_database(postgres_url)
    client = client_of(database)
    database.dispose()
    administer(postgres, f"ALTER DATABASE {database.url.database} ALLOW_CONNECTIONS false")
    assert [client.get(path).status_code for path in ("/healthz", "/api/batches", "/metrics")] == [503] * 3
    assert upload(client, ("a.png", b"scan")).json() == {"detail": "The database cannot be used just now."}
    administer(postgres, f"ALTER DATABASE {database.url.database} ALLOW_CONNECTIONS true")
    assert client.get("/healthz").json() == {"status": "ok"}
    database.dispose()
