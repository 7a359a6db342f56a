"""The commands that set up the cluster and run its processes."""

import os
import socket
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from ...models.errors import CannotStart
from ...models.stages import SPLIT, STAGE_NAMES
from ..settings import LEASE_SECONDS, STAGE_SECONDS, importing
from .connections import cluster_broker, cluster_database, require_database_url
from .flags import BrokerUrl, DatabaseUrl, StageSeconds
from .terminal import say

ALL_STAGES = ",".join((SPLIT, *STAGE_NAMES))
LEAST_IDLE_SECONDS = 10


def upgrade(database_url: DatabaseUrl = None) -> None:
    """Create the tables, or migrate them to this release."""
    from ...storage import database

    engine = database.connect(require_database_url(database_url))
    database.upgrade(engine)
    print(f"The database {database.describe(engine)} is up to date.")


def worker(
    concurrency: Annotated[int | None, Option(metavar="N", min=1, help="Processes.  [default: all cores]")] = None,
    stages: Annotated[str, Option(metavar="A,B", help="The stages to take.")] = ALL_STAGES,
    lease_seconds: Annotated[
        float,
        Option(
            metavar="N", min=0.5, envvar="FORMMILL_LEASE_SECONDS", help="How soon a dead worker's page is taken up."
        ),
    ] = LEASE_SECONDS,
    stage_seconds: StageSeconds = STAGE_SECONDS,
    alive_file: Annotated[
        Path | None, Option(metavar="FILE", help="Touch it every second, for a health check.")
    ] = None,
    database_url: DatabaseUrl = None,
    broker_url: BrokerUrl = None,
) -> None:
    """Run a Celery worker. On SIGTERM it finishes the stages in hand and stops."""
    chosen = {stage.strip() for stage in stages.lower().split(",")}
    if unknown := chosen - {SPLIT, *STAGE_NAMES}:
        raise CannotStart(f"There is no stage {min(unknown)!r}: choose among {ALL_STAGES}.")
    if STAGE_NAMES[0] in chosen:  # so that workers for the seven stages are a whole cluster
        chosen.add(SPLIT)
    with cluster_database(database_url, max(lease_seconds, LEAST_IDLE_SECONDS)) as database:
        broker = cluster_broker(broker_url)
        with importing():
            from ...workers.runner import Runner
            from ...workers.tasks import run_worker
            from ..pool import count_cores

        runner = Runner(database, f"formmill-{os.getpid()}@{socket.gethostname()}", lease_seconds)
        raise Exit(run_worker(broker, runner, sorted(chosen), concurrency or count_cores(), stage_seconds, alive_file))


def flower(
    host: Annotated[str, Option(metavar="H", help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, Option(metavar="P", min=1, max=65535)] = 5555,
    broker_url: BrokerUrl = None,
) -> None:
    """Run Flower, read-only. The user is `formmill`, and the password is in FORMMILL_FLOWER_PASSWORD."""
    password = os.environ.get("FORMMILL_FLOWER_PASSWORD")
    if not password:
        raise CannotStart("Flower needs a password: set FORMMILL_FLOWER_PASSWORD.")
    broker = cluster_broker(broker_url)
    from ..cluster.flower import run_flower

    say(f"Flower is at http://{host}:{port}")
    run_flower(broker, host, port, password)


def cluster(
    folder: Annotated[Path, Argument(metavar="DIR", help="Keeps the data, the logs and the passwords.")],
    workers: Annotated[int | None, Option(metavar="N", min=1, help="Processes.  [default: all cores]")] = None,
    port: Annotated[int, Option(metavar="P", min=1, max=65535, help="For the review screen and the API.")] = 8000,
    flower_port: Annotated[int, Option(metavar="P", min=1, max=65535)] = 5555,
) -> None:
    """Run a whole cluster on this machine. It starts its own PostgreSQL and Redis, a worker, serve and Flower."""
    from ..cluster.supervisor import run_cluster
    from ..pool import count_cores

    run_cluster(folder, workers or count_cores(), port, flower_port, say)
