import socket

import httpx
from support.commands import FORMMILL, clean_environment, formmill, read_results, wait_for
from support.pages import write_form
from support.programs import require

from formmill.orchestrator.cluster.programs import find_postgres, find_redis
from formmill.orchestrator.cluster.servers import Service, free_port


def test_one_command_runs_the_whole_cluster_and_stops_it(folder):
    require(find_postgres)
    require(find_redis)
    port, flower_port = free_port(), free_port()
    cluster = Service("cluster", folder / "cluster.log")
    flags = ["--workers", "1", "--port", str(port), "--flower-port", str(flower_port)]
    cluster.launch([*FORMMILL, "cluster", folder / "centre", *flags], env=clean_environment())
    try:
        wait_for(lambda: cluster.check() or "Ctrl-C" in cluster.log.read_text(), "the cluster to start")
        kept = folder / "centre" / "settings.env"
        assert kept.stat().st_mode & 0o077 == 0
        settings = dict(line.removeprefix("export ").split("=") for line in kept.read_text().splitlines())
        scan = write_form(folder / "a.png", 0)
        formmill("submit", scan, "--no-read", "--wait", "--out", folder / "out", env=clean_environment(**settings))
        assert [len(result["cells"]) for result in read_results(folder / "out")] == [4]
        again = formmill("cluster", folder / "centre", "--port", free_port(), "--flower-port", free_port(), expect=2)
        assert again.stderr.endswith(f"is not running already, set another in {kept}.\n")
        with httpx.Client(trust_env=False, timeout=60) as web:
            token = {"Authorization": f"Bearer {settings['FORMMILL_API_TOKEN']}"}
            assert web.get(f"http://127.0.0.1:{port}/healthz").status_code == 200
            assert (
                'formmill_pages_total{status="done"} 1'
                in web.get(f"http://127.0.0.1:{port}/metrics", headers=token).text
            )
            assert web.get(f"http://127.0.0.1:{flower_port}/tasks").status_code == 401
    finally:
        cluster.stop()
    assert cluster.process.returncode == 0
    for used in (port, flower_port, *(httpx.URL(url).port for url in settings.values() if "://" in url)):
        with socket.socket() as probe:
            assert probe.connect_ex(("127.0.0.1", used)) != 0
