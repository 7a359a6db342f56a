"""No container is started here. The files pass their validators, and what they name exists."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import flower.events
import kubernetes_validate
import pytest
import typer
import yaml
from prometheus_client import REGISTRY
from prometheus_client.parser import text_string_to_metric_families
from sqlalchemy import text
from support.batches import add_files, claim, finish
from support.programs import lacking

from formmill.orchestrator.cli import app
from formmill.orchestrator.metrics import render_metrics
from formmill.storage.database import open_folder

ROOT = Path(__file__).parents[2]
DEPLOY = ROOT / "deploy"
COMPOSE = (ROOT / "docker-compose.yml").read_text()
SERVICES = yaml.safe_load(COMPOSE)["services"]
MANIFESTS = [
    manifest
    for name in yaml.safe_load((DEPLOY / "kubernetes" / "kustomization.yaml").read_text())["resources"]
    for manifest in yaml.safe_load_all((DEPLOY / "kubernetes" / name).read_text())
]
PODS = [manifest["spec"]["template"]["spec"] for manifest in MANIFESTS if "template" in manifest["spec"]]
COMMANDS = [service["command"] for service in SERVICES.values() if service["image"] == "formmill"]
COMMANDS += [pod["containers"][0]["args"] for pod in PODS]
PANELS = json.loads((DEPLOY / "grafana" / "dashboards" / "formmill.json").read_text())["panels"]
QUERIES = [target["expr"].replace("$__rate_interval", "1m") for panel in PANELS for target in panel["targets"]]


def passes(*command, **how):
    done = subprocess.run(command, capture_output=True, text=True, **how)
    assert done.returncode == 0, done.stdout + done.stderr


def test_compose_follows_its_schema():
    passes(sys.executable, "-m", "check_jsonschema", "--builtin-schema", "compose-spec", ROOT / "docker-compose.yml")


def test_compose_has_no_default_password_and_no_open_port():
    secrets = re.findall(r"\$\{(\w*(?:PASSWORD|TOKEN))(.{2})", COMPOSE)
    assert {how for _, how in secrets} == {":?"}
    assert {name for name, _ in secrets} == set(re.findall(r"^(\w+)=$", (DEPLOY / "example.env").read_text(), re.M))
    assert {port.split(":")[0] for service in SERVICES.values() for port in service.get("ports", ())} == {"127.0.0.1"}
    assert [name for name, service in SERVICES.items() if "healthcheck" not in service] == ["migrate"]


def test_the_files_that_are_named_exist():
    dockerfile = (ROOT / SERVICES["migrate"]["build"]["dockerfile"]).read_text()
    named = (
        re.findall(r"\./(deploy/[\w/]+):", COMPOSE) + " ".join(re.findall(r"^COPY (\w.*) /", dockerfile, re.M)).split()
    )
    assert len(named) == 10
    assert [name for name in named if not (ROOT / name).exists()] == []
    assert re.findall(r"^USER (.*)", dockerfile, re.M) == ["10001"]


@pytest.mark.parametrize("arguments", COMMANDS, ids=" ".join)
def test_each_command_and_flag_exists(arguments):
    command = typer.main.get_command(app)
    while hasattr(command, "commands"):
        command, arguments = command.commands[arguments[0]], arguments[1:]
    assert command.make_context("formmill", list(arguments)).args == []


def test_each_setting_is_one_that_formmill_reads():
    source = "".join(path.read_text() for path in (ROOT / "orchestrator").rglob("*.py"))
    assert [name for name in set(re.findall(r"FORMMILL_\w+", COMPOSE)) if f'"{name}"' not in source] == []


def test_kubernetes_manifests_follow_their_schemas():
    """KEDA's two kinds are not among the validator's schemas."""
    built_in = [manifest for manifest in MANIFESTS if not manifest["apiVersion"].startswith("keda.sh/")]
    assert len(built_in) == 6
    for manifest in built_in:
        kubernetes_validate.validate(manifest, kubernetes_validate.latest_version(), strict=True)


def test_keda_counts_the_last_page_until_it_is_done(database):
    (scaler,) = (manifest["spec"] for manifest in MANIFESTS if manifest["kind"] == "ScaledObject")
    assert scaler["scaleTargetRef"]["name"] in [
        one["metadata"]["name"] for one in MANIFESTS if one["kind"] == "Deployment"
    ]
    _, (done, running, _) = add_files(database, 3)
    finish(database, done)
    claim(database, running)
    with database.connect() as connection:
        assert connection.scalar(text(scaler["triggers"][0]["metadata"]["query"])) == 2


def test_each_metric_that_is_used_exists(tmp_path):
    flower.events.get_prometheus_metrics()
    ours = text_string_to_metric_families(render_metrics(open_folder(tmp_path, create=True)).decode())
    known = {sample.name for family in ours for sample in family.samples} | {
        family.name for family in REGISTRY.collect()
    }
    used = set(
        re.findall(r"(?:formmill|flower)_\w+", " ".join(QUERIES) + (DEPLOY / "prometheus" / "alerts.yml").read_text())
    )
    assert len(used) == 6
    assert used <= known


def test_promtool_passes_the_settings_alerts_dashboard_and_metrics(tmp_path):
    if not shutil.which("promtool"):
        lacking("promtool, from Prometheus, is not installed")
    passes("promtool", "check", "config", "--syntax-only", DEPLOY / "prometheus" / "prometheus.yml")
    passes("promtool", "test", "rules", Path(__file__).with_name("alerts_test.yml"))
    rules = [{"record": f"panel:{number}", "expr": query} for number, query in enumerate(QUERIES)]
    (tmp_path / "panels.yml").write_text(yaml.dump({"groups": [{"name": "panels", "rules": rules}]}))
    passes("promtool", "check", "rules", tmp_path / "panels.yml")
    passes("promtool", "check", "metrics", input=render_metrics(open_folder(tmp_path, create=True)).decode())
