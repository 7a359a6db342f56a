"""`formmill serve`."""

import os
import socket
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ...models.errors import CannotStart
from .connections import cluster_database
from .flags import DatabaseUrl, PageFlags
from .logs import log_to_terminal
from .terminal import say

GRACE_SECONDS = 10  # for requests that are under way when the server is stopped


def serve(
    folder: Annotated[
        Path | None, Argument(metavar="DIR", help="The output folder of a run. Without it, the cluster.")
    ] = None,
    host: Annotated[
        str, Option(metavar="H", help="Any but a loopback address needs FORMMILL_API_TOKEN.")
    ] = "127.0.0.1",
    port: Annotated[int, Option(metavar="P", min=0, max=65535, help="0 takes any that is free.")] = 8000,
    allow_host: Annotated[
        list[str] | None,
        Option(metavar="NAME", envvar="FORMMILL_ALLOWED_HOSTS", help="A name that browsers reach this server by."),
    ] = None,
    webhook_url: Annotated[
        str | None,
        Option(
            metavar="URL",
            envvar="FORMMILL_WEBHOOK_URL",
            help="Told when a batch ends, signed with FORMMILL_WEBHOOK_SECRET.",
        ),
    ] = None,
    *,
    flags: PageFlags,
    database_url: DatabaseUrl = None,
) -> None:
    """Serve the API, the review screen and the metrics. The flags of `run` apply to what is uploaded."""
    import uvicorn

    from ...storage.database import open_folder
    from ..web.settings import Settings, Webhook

    if folder is None and database_url and ":" not in database_url and Path(database_url).is_dir():
        folder = Path(database_url)
    settings = Settings(
        host=host,
        token=os.environ.get("FORMMILL_API_TOKEN", "").strip() or None,  # no flag: others can read a command line
        allowed_hosts=tuple(" ".join(allow_host or ()).replace(",", " ").lower().split()),
        options=flags.load_options(),
        webhook=Webhook(webhook_url, os.environ.get("FORMMILL_WEBHOOK_SECRET", "")) if webhook_url else None,
        folder=folder,
    )
    opened = nullcontext(open_folder(folder)) if folder else cluster_database(database_url)
    with opened as database, _listen(host, port) as listener:
        from ..web.app import create_app

        log_to_terminal()
        app = create_app(database, settings)
        say(f"Serving on http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}/")
        config = uvicorn.Config(app, log_config=None, server_header=False, timeout_graceful_shutdown=GRACE_SECONDS)
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])


def _listen(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "no such address"
        raise CannotStart(
            f"Cannot listen on {host}, port {port}: {cause.lower()}. Choose another --host or --port."
        ) from error
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # else every small answer waits 40 ms
    return listener
