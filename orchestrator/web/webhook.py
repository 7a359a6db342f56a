"""Tells the operator's address when a batch has ended: signed, at least once, and again until it is heard."""

import base64
import hmac
import json
import logging
import time
from contextlib import closing
from datetime import timedelta
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from urllib.parse import unquote, urlsplit

from sqlalchemy import Engine

from ...storage.batches import get_batch
from ...storage.duties import settle_duty, take_duty
from ...storage.tables import now
from .settings import Webhook

log = logging.getLogger(__name__)

TIMEOUT_SECONDS = 10
HELD_FOR = timedelta(minutes=1)  # after this, another server sends what a dead one had taken
LONGEST_PAUSE = timedelta(hours=1)
GIVE_UP_AFTER = timedelta(days=3)  # from the batch's end


def send_webhooks(database: Engine, webhook: Webhook) -> None:
    """Send all that are due."""
    while duty := take_duty(database, "webhook", HELD_FOR):
        batch, pause = get_batch(database, duty.batch_id), None
        if not (batch and batch.finished_at):
            continue  # retried or purged meanwhile
        if now() - batch.finished_at > GIVE_UP_AFTER:
            log.warning(
                "No webhook is sent for batch %s: it ended more than %s days ago.", batch.id, GIVE_UP_AFTER.days
            )
        else:
            event = {"event": "batch.finished", "id": batch.id, "finished_at": batch.finished_at.isoformat()}
            if fault := _post(webhook, json.dumps(event | batch.counts).encode()):
                pause = min(timedelta(seconds=2 ** min(duty.attempts, 12)), LONGEST_PAUSE)
                log.warning("The webhook for batch %s failed (%s); trying again in %s.", batch.id, fault, pause)
        settle_duty(database, duty, pause)


def _post(webhook: Webhook, body: bytes) -> str | None:
    """What went wrong, if anything. Redirects are not followed, so it goes nowhere but where the operator said."""
    address, sent_at = urlsplit(webhook.url), int(time.time())
    signature = hmac.digest(webhook.secret.encode(), f"{sent_at}.".encode() + body, "sha256").hex()
    headers = {"Content-Type": "application/json", "Formmill-Signature": f"t={sent_at},v1={signature}"}
    if address.username:
        login = unquote(f"{address.username}:{address.password or ''}")
        headers["Authorization"] = f"Basic {base64.b64encode(login.encode()).decode()}"
    connect = HTTPSConnection if address.scheme == "https" else HTTPConnection
    try:
        with closing(connect(address.netloc.rpartition("@")[2], timeout=TIMEOUT_SECONDS)) as connection:
            connection.request("POST", (address.path or "/") + (address.query and f"?{address.query}"), body, headers)
            status = connection.getresponse().status
    except (OSError, HTTPException) as error:
        return str(error) or type(error).__name__
    return None if 200 <= status < 300 else f"status {status}"
