"""A report's page in Chromium."""

import importlib.util
import shutil
from contextlib import contextmanager

from support import need


@contextmanager
def opened(path):
    """Fails if the page raises an error or asks for anything outside its file."""
    chromium = shutil.which("chromium")
    need(
        chromium and importlib.util.find_spec("playwright"),
        "a browser is needed: apt-get install chromium; pip install playwright",
    )
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        events = []
        page.on("pageerror", events.append)
        page.on("request", lambda request: request.url.startswith(("file:", "data:")) or events.append(request.url))
        page.goto(path.as_uri())
        yield page
        assert not events
