"""`formmill run` as a user runs it."""

import os
import pty
import resource
import signal
import subprocess
from contextlib import suppress

import pytest
from PIL import Image
from support.commands import FAULTY, FORMMILL, clean_environment, formmill, read_results, wait_for
from support.faults import Faults
from support.pages import write_form
from support.pictures import past_limits

from formmill.orchestrator.cluster.servers import Service


@pytest.fixture
def faults(tmp_path):
    return Faults(tmp_path / "faults")


@pytest.fixture
def run(tmp_path, faults):
    """Runs on the folder `scans`. Afterwards `.begun` lists the forms that were worked on."""

    def run(*flags, **how):
        before = len(faults.trace())
        done = formmill("run", "scans", "--out", "out", "--no-read", *flags, cwd=tmp_path, faults=faults, **how)
        done.begun = sorted(page for stage, page in faults.trace()[before:] if stage == "preprocess")
        return done

    return run


@pytest.fixture
def held_run(tmp_path, faults):
    """A run on forms 0 to 2 that stands still in the second."""
    write_form(tmp_path / "scans" / "stack.tif", 0, 1, 2)
    faults.set("hold", "fields", 1)
    command = Service("run", tmp_path / "run.log")
    arguments = ["run", "scans", "--out", "out", "--no-read", "--workers", "1"]
    command.launch([*FAULTY, faults.folder, *arguments], env=clean_environment(), cwd=tmp_path)
    try:
        wait_for(lambda: command.check() or faults.holder(), "the run to reach the held page")
        yield command
    finally:
        faults.release()
        command.kill()


def test_a_mixed_folder(tmp_path, run):
    scans = tmp_path / "scans"
    names = [
        "2.png",
        "10.png",
        "a/Form.png",
        "b/form.PNG",
        "caf\udce9.png",
        "new\nline -é 注文.png",
        "x" * 250 + ".png",
    ]
    for number, name in enumerate(names):
        write_form(scans / name, number)
    write_form(scans / "z.tif", 7, 8).rename(scans / "z.jpg")
    (scans / "empty.pdf").touch()
    (scans / "index.json").write_text("{}")
    (scans / "Thumbs.db").write_bytes(bytes(100))
    done = run("--images", "--workers", 2, expect=1)

    results = read_results(tmp_path / "out")
    assert [(result["source"].removeprefix("scans/"), result["page"], len(result["cells"])) for result in results] == [
        *((name, 1, 4) for name in [*names[:4], "caf\\xe9.png"]),
        ("empty.pdf", 1, 0),
        *((name, 1, 4) for name in names[5:]),
        ("z.jpg", 1, 4),
        ("z.jpg", 2, 4),
    ]
    assert (results[5]["status"], results[5]["error"]) == ("failed", "the file is empty")
    assert "failed: scans/empty.pdf, page 1: the file is empty" in done.stderr
    assert "10 pages: 9 done, 1 failed" in done.stdout
    assert "Skipped 2 files" in done.stdout
    for result in results[:5] + results[6:]:  # each has its own images, namesakes too
        with Image.open(tmp_path / "out" / result["images"]["clean"]) as clean:
            assert clean.width == pytest.approx(result["width"], abs=25)
    assert (tmp_path / "out" / "report.html").exists()


def test_what_is_past_a_limit_is_refused_before_any_stage_is_loaded(tmp_path):
    for name, (content, _) in past_limits().items():
        (tmp_path / name).write_bytes(content)
    traced = clean_environment(PYTHONPROFILEIMPORTTIME="1")
    done = formmill("run", *past_limits(), "--out", "out", cwd=tmp_path, env=traced, expect=1)
    for result, (_, words) in zip(read_results(tmp_path / "out"), past_limits().values(), strict=True):
        assert words in result["error"]
    assert ("sqlalchemy" in done.stderr, "numba" in done.stderr) == (True, False)


def test_a_second_run_does_only_what_has_changed(tmp_path, run):
    for number, name in enumerate("abc"):
        write_form(tmp_path / "scans" / f"{name}.png", number)
    assert run("--images").begun == [0, 1, 2]
    (tmp_path / "scans" / "a.png").rename(tmp_path / "scans" / "d.png")
    changed = tmp_path / "scans" / "b.png"
    then = changed.stat()
    os.utime(write_form(changed, 3), ns=(then.st_atime_ns, then.st_mtime_ns))
    again = run("--images")
    assert (again.begun, "3 done (2 by an earlier run)" in again.stdout) == ([3], True)
    assert [result["source"] for result in read_results(tmp_path / "out")] == [f"scans/{name}.png" for name in "bcd"]
    assert run().begun == [0, 2, 3]
    assert list((tmp_path / "out" / "pages").iterdir()) == []


def test_ctrl_c_and_a_second_run_on_the_folder(tmp_path, held_run, run):
    assert run(expect=2).stderr == "Another run is using out: wait for it to end, or choose another --out.\n"
    os.killpg(held_run.process.pid, signal.SIGINT)
    assert held_run.process.wait(60) == 130
    assert held_run.log.read_text().endswith("Stopped. Finished pages are kept: the same command does the rest.\n")
    assert "Traceback" not in held_run.log.read_text()
    assert run().begun == [1, 2]
    assert [len(result["cells"]) for result in read_results(tmp_path / "out")] == [4, 4, 4]


def test_a_kill(tmp_path, held_run, run):
    held_run.process.kill()
    held_run.process.wait()
    assert run().begun == [1, 2]
    assert [len(result["cells"]) for result in read_results(tmp_path / "out")] == [4, 4, 4]


def test_a_page_that_crashes_its_process_costs_no_other(tmp_path, faults, run):
    write_form(tmp_path / "scans" / "stack.tif", 0, 1, 2, 3)
    faults.set("crash", "preprocess", 0)
    faults.set("raise", "corners", 2)
    faults.set("memory", "lines", 3)
    run("--workers", 1, expect=1)
    assert [result["error"] for result in read_results(tmp_path / "out")] == [
        "the preprocess stage failed 2 times: its process crashed (signal 11, Segmentation fault)",
        None,
        "the corners stage met a fault in formmill (ZeroDivisionError: as the test asked)",
        "its process ran out of memory",
    ]
    faults.clear()
    assert run().begun == [0, 2, 3]


def test_a_disk_that_fills_up_loses_nothing(tmp_path, run):
    """A limit on the size of files makes writes fail as a full disk does, and needs no privilege."""
    write_form(tmp_path / "scans" / "stack.tif", 0)
    run()
    earlier = read_results(tmp_path / "out")
    write_form(tmp_path / "scans" / "thick.tif", *range(1, 9))
    full = run("--workers", 1, expect=2, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (300_000,) * 2))
    assert "Check that its disk has room" in full.stderr.splitlines()[-1]
    assert read_results(tmp_path / "out") == earlier
    assert run().begun[0] == full.begun[-1] > 1
    assert [len(result["cells"]) for result in read_results(tmp_path / "out")] == [4] * 9


def test_a_terminal_gets_a_progress_bar_and_the_demo_finds_its_regions(tmp_path):
    screen, terminal = pty.openpty()
    command = [*FORMMILL, "demo", "--out", tmp_path]
    with subprocess.Popen(command, stdout=terminal, stderr=terminal, env=clean_environment(TERM="xterm")) as demo:
        os.close(terminal)
        shown = b""
        with suppress(OSError):  # Linux ends a terminal's output with an error
            while more := os.read(screen, 4096):
                shown += more
        os.close(screen)
    assert demo.returncode == 0, shown
    assert b"/3" in shown
    assert f"Open {tmp_path}/report.html".encode() in shown
    membership, order, stock = read_results(tmp_path)
    assert {"items", "customer_address"} <= {region["kind"] for region in order["regions"]}
    assert membership["fields"] and stock["tables"]
