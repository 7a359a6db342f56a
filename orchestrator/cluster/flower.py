"""Flower, read-only and behind a password."""

import signal
from contextlib import suppress

from flower.app import Flower
from flower.options import options
from flower.urls import settings

from ...models.errors import CannotStart
from ...workers.tasks import Broker

USER = "formmill"


def run_flower(broker: Broker, host: str, port: int, password: str) -> None:
    # Set here and not by Flower's own flags, which show in the list of processes and split a password at commas.
    options.address, options.port = host, port
    options.basic_auth, options.read_only = [f"{USER}:{password}"], True
    options.purge_offline_workers = 3600  # seconds; a worker's name is new at each start
    flower = Flower(capp=broker.app, options=options, **settings)
    try:
        flower.start_http_server()
    except OSError as error:
        raise CannotStart(f"Flower cannot listen on {host}:{port}: {error.strerror}. Choose another port.") from error
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        flower.start()
    flower.stop()
