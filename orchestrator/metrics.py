"""Prometheus metrics, read from the database at each scrape, so that every `serve` gives the whole cluster's."""

from collections.abc import Iterator

from prometheus_client import CollectorRegistry, Metric, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, SummaryMetricFamily
from prometheus_client.registry import Collector
from sqlalchemy import Engine

from ..models.stages import SPLIT, STAGE_NAMES
from ..storage.progress import read_backlog, read_totals

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"


def render_metrics(database: Engine) -> bytes:
    registry = CollectorRegistry()
    registry.register(_Metrics(database))
    return generate_latest(registry)


class _Metrics(Collector):
    def __init__(self, database: Engine) -> None:
        self.database = database

    def collect(self) -> Iterator[Metric]:
        waiting, totals = read_backlog(self.database), read_totals(self.database)
        backlog = GaugeMetricFamily(
            "formmill_backlog_pages", "Pages that wait for a stage or are in it.", labels=["stage"]
        )
        seconds = SummaryMetricFamily("formmill_stage_cpu_seconds", "CPU time of finished stages.", labels=["stage"])
        for stage in (SPLIT, *STAGE_NAMES):
            backlog.add_metric([stage], waiting[stage].pages if stage in waiting else 0)
            seconds.add_metric([stage], *totals.get(stage, (0, 0.0)))
        pages = CounterMetricFamily("formmill_pages", "Pages that have ended.", labels=["status"])
        for status in ("done", "failed"):
            pages.add_metric([status], totals.get(status, (0, 0.0))[0])
        oldest = max((stage.oldest_seconds for stage in waiting.values()), default=0)
        age = GaugeMetricFamily(
            "formmill_oldest_waiting_seconds", "Age of the oldest page that is not finished.", oldest
        )
        yield from (backlog, seconds, pages, age)
