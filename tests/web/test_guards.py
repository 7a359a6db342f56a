import re
import time

import pytest
from support.commands import clean_environment, formmill

from formmill.models.errors import CannotStart
from formmill.orchestrator.web import sessions
from formmill.orchestrator.web.settings import Settings

TOKEN = "a long sécret"
BEARER = {"Authorization": f"Bearer {TOKEN}".encode()}
CLAIM = "/api/review/claims"


@pytest.fixture
def guarded(sqlite, client_of):
    return client_of(sqlite, token=TOKEN)


@pytest.fixture
def signed_in(guarded):
    assert guarded.post("/sign-in", data={"token": TOKEN}).status_code == 303
    return guarded


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "192.0.2.7", "scans.example"])
def test_only_loopback_is_served_without_a_token(host):
    with pytest.raises(CannotStart, match="FORMMILL_API_TOKEN"):
        Settings(host=host)
    assert not Settings(host=host, token=TOKEN).on_loopback


def test_the_command_refuses_before_it_listens_and_an_empty_token_is_none(tmp_path):
    done = formmill("serve", tmp_path, "--host", "0.0.0.0", expect=2, env=clean_environment(FORMMILL_API_TOKEN=" "))
    assert "needs a token" in done.stderr


def test_everything_but_health_and_signing_in_needs_the_token(guarded):
    paths = guarded.get("/openapi.json", headers=BEARER).json()["paths"]
    asked = [(method, re.sub("{.*?}", "1", path)) for path, methods in paths.items() for method in methods]
    asked += [("get", path) for path in ("/", "/sign-in", "/openapi.json", "/assets/base.css", "/healthz/", "/nothing")]
    assert len(asked) > 20
    for wrong in (
        {},
        {"Authorization": "Bearer "},
        {"Authorization": "Bearer a long"},
        {"Cookie": "formmill_session=1.0"},
    ):
        let_in = [path for method, path in asked if guarded.request(method, path, headers=wrong).status_code != 401]
        assert let_in == ["/healthz", "/sign-in"]
    assert "formmill_" in guarded.get("/metrics", headers=BEARER).text


def test_a_browser_is_sent_to_sign_in_and_gets_a_cookie_that_scripts_and_other_sites_cannot_use(guarded):
    assert guarded.get("/", headers={"Accept": "text/html"}).headers["location"] == "/sign-in"
    refused = guarded.post("/sign-in", data={"token": "a guess"})
    assert (refused.status_code, refused.headers.get("set-cookie")) == (401, None)
    cookie = guarded.post("/sign-in", data={"token": TOKEN}).headers["set-cookie"]
    assert "HttpOnly" in cookie and "SameSite=strict" in cookie and "long" not in cookie
    assert guarded.get("/api/batches").status_code == 200
    guarded.post("/sign-out")
    assert guarded.get("/api/batches").status_code == 401


def test_a_session_ends_with_its_time_and_with_the_token(monkeypatch):
    cookie = sessions.new_session(TOKEN)
    assert sessions.is_session(cookie, TOKEN)
    assert not sessions.is_session(cookie, "another")
    assert not sessions.is_session("9" + cookie, TOKEN)
    later = time.time() + sessions.SESSION_SECONDS + 1
    monkeypatch.setattr(sessions.time, "time", lambda: later)
    assert not sessions.is_session(cookie, TOKEN)


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 204),
        ({"Origin": "http://localhost:8000", "Sec-Fetch-Site": "same-origin"}, 204),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "http://localhost:8001"}, 403),
        ({"Origin": "null"}, 403),
        ({"Referer": "http://other.example/localhost:8000"}, 403),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
        ({"Sec-Fetch-Site": "same-site"}, 403),
    ],
)
def test_other_sites_change_nothing_with_a_token_or_without(signed_in, sqlite, client_of, headers, status):
    assert signed_in.post(CLAIM, headers=headers).status_code == status
    assert client_of(sqlite).post(CLAIM, headers=headers).status_code == status


def test_a_proxy_may_change_the_host_of_a_name_that_is_allowed(sqlite, client_of):
    headers = {"Origin": "https://scans.example", "Sec-Fetch-Site": "same-origin"}
    assert client_of(sqlite, allowed_hosts=("scans.example",)).post(CLAIM, headers=headers).status_code == 204


@pytest.mark.parametrize(
    ("host", "status"),
    [
        ("127.0.0.1:8000", 200),
        ("[::1]:8000", 200),
        ("LOCALHOST", 200),
        ("Scans.example:443", 200),
        ("other.example", 400),
        ("localhost.other.example", 400),
        ("other.example@localhost", 400),
        ("[", 400),
        ("", 400),
    ],
)
def test_foreign_host_names_are_refused(sqlite, client_of, host, status):
    client = client_of(sqlite, token=TOKEN, allowed_hosts=("scans.example",))
    assert client.get("/api/batches", headers={"Host": host, **BEARER}).status_code == status


def test_on_a_network_programs_may_use_any_name_and_browsers_may_not(sqlite, client_of):
    client = client_of(sqlite, host="0.0.0.0", token=TOKEN)
    assert client.get("/healthz", headers={"Host": "serve:8000"}).status_code == 200
    assert client.get("/metrics", headers={"Host": "serve:8000", **BEARER}).status_code == 200
    assert client.get("/sign-in", headers={"Host": "192.0.2.7:8000"}).status_code == 200
    assert client.get("/sign-in", headers={"Host": "other.example"}).status_code == 400


def test_only_uploads_may_be_large(guarded):
    assert guarded.post("/sign-in", content=bytes(2 << 20)).status_code == 413
    assert guarded.post("/sign-in", content=iter([b"token=x"])).status_code == 413


def test_pages_may_load_nothing_from_outside_and_are_not_cached(signed_in):
    headers = signed_in.get("/").headers
    assert "default-src 'self'" in headers["content-security-policy"]
    assert headers["cache-control"] == "no-store"
    assert signed_in.get("/assets/..%2Fapp.py").status_code == 404
