"""The server on a free loopback port, and Chromium to look at it with."""

import os
import shutil
import socket
from contextlib import contextmanager
from threading import Thread

import uvicorn
from playwright.sync_api import expect, sync_playwright
from support.commands import PATIENCE_SECONDS, wait_for
from support.programs import lacking

from formmill.orchestrator.web.app import create_app
from formmill.orchestrator.web.settings import Settings

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")


@contextmanager
def serving(database, **settings):
    """Its address, while it runs in a thread."""
    server = uvicorn.Server(uvicorn.Config(create_app(database, Settings(**settings)), log_config=None))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        thread = Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        wait_for(lambda: server.started, "the server to start")
        try:
            yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            server.should_exit = True
            thread.join()


@contextmanager
def launched_chromium():
    program = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, BROWSERS)), None)
    if not program:
        lacking("no browser is installed: put chromium on PATH, or name one in CHROMIUM")
    expect.set_options(timeout=PATIENCE_SECONDS * 1000)
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=program, args=["--disable-gpu", "--disable-quic"])
        yield browser
        browser.close()


@contextmanager
def opened_tab(browser, address):
    """A tab of its own session. It fails the test on a script error, a dialog, or a request to anywhere else."""
    context = browser.new_context(viewport={"width": 1280, "height": 800})
    context.set_default_timeout(PATIENCE_SECONDS * 1000)
    tab, faults = context.new_page(), []
    home = "file://" if address.startswith("file:") else "/".join(address.split("/")[:3])
    tab.on("pageerror", faults.append)
    tab.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    tab.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
    tab.on("request", lambda request: request.url.startswith((home, "data:")) or faults.append(request.url))
    try:
        tab.goto(address)
        yield tab
    finally:
        context.close()
    assert not faults
