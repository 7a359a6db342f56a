"""The Celery side of the cluster: a task and two queues for each stage, and the reconciler in every worker.

A message carries a page's id and is only a hint. Celery is never asked to retry or to keep a result: the database
knows what is owed, and the reconciler sends again whatever is lost.
"""

import logging
import time
import warnings
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import urlsplit

from celery import Celery, bootsteps, signals
from celery.exceptions import CPendingDeprecationWarning, TimeLimitExceeded, WorkerLostError
from kombu.entity import Exchange, Queue

from ..models.errors import CannotStart
from ..models.stages import SPLIT, STAGE_NAMES

if TYPE_CHECKING:
    from .runner import Runner

TASK_STAGES = (SPLIT, *STAGE_NAMES)
RECONCILE_SECONDS = 1
SOCKET_SECONDS = 5
SPLIT_PATIENCE = 6  # a split may take this many times as long as a stage
CHILD_PEAK_KIB = 1_500_000  # a process that an outsize page has swollen past this is replaced
BACKING_OFF = {"max_retries": 2, "interval_start": 0, "interval_step": 0.2}

log = logging.getLogger(__name__)


def task_name(stage: str) -> str:
    return f"formmill.{stage}"


def queue_name(stage: str, urgent: bool) -> str:
    return f"{stage}.urgent" if urgent else stage


def priority(stage: str, urgent: bool) -> int:
    """Redis serves the lowest first: begun pages, then new pages, then new files, and urgent ones before all."""
    return {STAGE_NAMES[0]: 1, SPLIT: 2}.get(stage, 0) + (0 if urgent else 3)


class Broker:
    """Redis, as the rest of formmill sees it."""

    def __init__(self, url: str) -> None:
        self.url = url
        self.app: Any = Celery("formmill", set_as_current=False)
        self.app.conf.update(
            broker_read_url=url,  # `broker_url` alone would give way to CELERY_BROKER_URL in the environment
            broker_write_url=url,
            broker_url=url,
            broker_connection_max_retries=None,
            broker_connection_retry_on_startup=True,
            broker_channel_error_retry=True,  # a Redis that comes back empty has lost its bindings
            broker_transport_options={
                "priority_steps": list(range(6)),
                "socket_timeout": SOCKET_SECONDS,
                "socket_connect_timeout": SOCKET_SECONDS,
                "socket_keepalive": True,
            },
            task_queues=[
                Queue(name, Exchange(name), name)
                for name in (queue_name(stage, urgent) for stage in TASK_STAGES for urgent in (False, True))
            ],
            task_default_queue=SPLIT,
            task_ignore_result=True,
            task_publish_retry_policy=BACKING_OFF,
            task_acks_late=True,  # so that a process is handed no message until it is free
            worker_prefetch_multiplier=1,
            worker_send_task_events=True,
            worker_max_memory_per_child=CHILD_PEAK_KIB,
            worker_proc_alive_timeout=60,
            worker_lost_wait=1,
            worker_cancel_long_running_tasks_on_connection_loss=False,
        )

    def check(self) -> None:
        """Raise `CannotStart` unless Redis answers."""
        try:
            address = urlsplit(self.url)
            place = address.path if "socket" in address.scheme else f"{address.hostname}:{address.port or 6379}"
        except ValueError:
            address = place = None
        if address is None or address.scheme not in ("redis", "rediss", "redis+socket"):
            raise CannotStart("The broker's address is not understood: write it as redis://:password@host:6379/0.")
        try:
            with self.app.connection_for_write() as connection:
                connection.channel().close()
        except Exception as error:  # Redis and kombu share no base class for theirs
            cause = str(error).partition("\n")[0].rstrip(".")
            cause = cause.replace(address.password, "***") if address.password else cause
            advice = "Check that Redis is running and that FORMMILL_BROKER_URL is right."
            raise CannotStart(f"The broker at {place} cannot be used ({cause}). {advice}") from error

    def length(self, stage: str, urgent: bool) -> int:
        with self.app.pool.acquire(block=True) as connection:
            measure = connection.ensure(
                connection, lambda: connection.default_channel.queue_declare(queue_name(stage, urgent)), **BACKING_OFF
            )
            return measure().message_count

    def send(self, page_id: int, stage: str, urgent: bool) -> None:
        route = {"queue": queue_name(stage, urgent), "priority": priority(stage, urgent)}
        self.app.send_task(task_name(stage), (page_id,), ignore_result=True, **route)


def run_worker(
    broker: Broker, runner: "Runner", stages: Sequence[str], concurrency: int, stage_seconds: float, alive: Path | None
) -> int:
    """Work until told to stop, and return the exit code. The file `alive` is touched while the event loop turns."""
    app = broker.app
    for stage in TASK_STAGES:
        _add_task(broker, runner, stage, stage_seconds * (SPLIT_PATIENCE if stage == SPLIT else 1))
    app.steps["consumer"].add(_reconciler(broker, runner, alive))

    def on_failure(task_id: str, exception: Exception, args: Sequence[int], **_: Any) -> None:
        """The main process hears of a child that died or was killed for its time."""
        if isinstance(exception, TimeLimitExceeded):
            runner.abandon(args[0], task_id, f"it took more than {exception.args[0]:g} seconds")
        elif isinstance(exception, WorkerLostError):
            how = str(exception).partition(": ")[2].partition(" Job")[0].rstrip(".")
            runner.abandon(args[0], task_id, f"its process crashed ({how})")

    signals.task_failure.connect(on_failure, weak=False)
    signals.worker_process_init.connect(lambda **_: runner.forked(), weak=False)
    logging.getLogger("formmill").setLevel(logging.INFO)
    app.set_current()
    app.set_default()
    worker = app.Worker(
        hostname=runner.worker,
        concurrency=concurrency,
        queues=[queue_name(stage, urgent) for stage in stages for urgent in (False, True)],
        loglevel="WARNING",
        quiet=True,
        without_gossip=True,
        without_mingle=True,
    )
    # At each lost connection Celery warns of a setting that is made above. Making the worker resets the filters.
    warnings.simplefilter("ignore", CPendingDeprecationWarning)
    worker.start()
    return worker.exitcode or 0


def _add_task(broker: Broker, runner: "Runner", stage: str, seconds: float) -> None:
    # Only the hard limit: the soft one is an exception, which cannot interrupt native code.
    @broker.app.task(name=task_name(stage), bind=True, shared=False, time_limit=seconds)
    def run_stage(task: Any, page_id: int) -> None:
        if ticket := runner.run_stage(page_id, stage, task.request.id):
            with suppress(Exception):  # the stage is committed, and the reconciler sends what is not sent here
                broker.send(ticket.page_id, ticket.stage, ticket.urgent)


def _reconciler(broker: Broker, runner: "Runner", alive: Path | None) -> type:
    class Reconciler(bootsteps.StartStopStep):
        """Runs on the main process's timer and not in a thread, since that process goes on forking."""

        requires = ("celery.worker.consumer.tasks:Tasks",)
        entry: Any = None
        quiet_until = 0.0

        def start(self, parent: Any) -> None:
            self.entry = parent.timer.call_repeatedly(RECONCILE_SECONDS, self.tick)
            log.info("Worker %s is ready", runner.worker)

        def stop(self, parent: Any) -> None:
            if self.entry:
                self.entry.cancel()

        def tick(self) -> None:
            if alive:
                with suppress(OSError):  # the health check will tell
                    alive.touch()
            try:
                runner.reconcile(broker)
            except Exception as error:
                if time.monotonic() > self.quiet_until:
                    log.warning("Cannot reconcile, and will keep trying: %s", str(error).partition("\n")[0])
                    self.quiet_until = time.monotonic() + 60

    return Reconciler
