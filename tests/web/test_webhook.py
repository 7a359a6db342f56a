import hashlib
import hmac
import json
import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread

import pytest
from support.commands import wait_for
from support.reviews import add_done, finish, form

from formmill.models.errors import CannotStart
from formmill.orchestrator.web.settings import Webhook
from formmill.orchestrator.web.webhook import send_webhooks
from formmill.storage.control import cancel_batch, retry_batch


class Receiver(BaseHTTPRequestHandler):
    def do_POST(self):
        self.server.calls.append((self.path, self.headers, self.rfile.read(int(self.headers["Content-Length"]))))
        self.send_response(self.server.statuses.pop(0) if self.server.statuses else 204)
        self.send_header("Location", "/elsewhere")
        self.end_headers()


@pytest.fixture
def receiver():
    with HTTPServer(("127.0.0.1", 0), Receiver) as server:
        server.calls, server.statuses = [], []
        server.webhook = Webhook(f"http://127.0.0.1:{server.server_port}/ended?from=post", "the secret")
        Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server
        server.shutdown()


def test_each_end_of_a_batch_is_told_once_and_signed(database, receiver):
    batch_id, (_, pending) = add_done(database, form(), None)
    send_webhooks(database, receiver.webhook)
    assert receiver.calls == []

    cancel_batch(database, batch_id)
    send_webhooks(database, receiver.webhook)
    send_webhooks(database, receiver.webhook)
    ((path, headers, body),) = receiver.calls
    signed = dict(part.split("=") for part in headers["Formmill-Signature"].split(","))
    assert signed["v1"] == hmac.new(b"the secret", f"{signed['t']}.".encode() + body, hashlib.sha256).hexdigest()
    assert (path, abs(int(signed["t"]) - time.time()) < 300) == ("/ended?from=post", True)
    told = {"event": "batch.finished", "id": batch_id, "pages": 2, "pending": 0, "done": 1, "failed": 1}
    assert json.loads(body).items() > told.items()

    retry_batch(database, batch_id)
    finish(database, pending, form())
    send_webhooks(database, receiver.webhook)
    assert [json.loads(body)["done"] for *_, body in receiver.calls] == [1, 2]


def test_the_server_tries_again_and_follows_no_redirect(sqlite, client_of, receiver):
    receiver.statuses = [307]
    with client_of(sqlite, webhook=receiver.webhook):
        add_done(sqlite, form())
        wait_for(lambda: len(receiver.calls) == 2, "the second try")
    first, second = ((path, body) for path, _, body in receiver.calls)
    assert first == second


@pytest.mark.parametrize(
    ("url", "secret"), [("file:///a", "s"), ("http://", "s"), ("http://a:b/", "s"), ("http://a", "")]
)
def test_a_webhook_needs_a_web_address_and_a_secret(url, secret):
    with pytest.raises(CannotStart):
        Webhook(url, secret)
