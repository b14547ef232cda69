"""Real Chromium. With none, these tests say so and are skipped, except under CI."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.support.browsing import Browsing
from tests.support.web import quick_hashes  # noqa: F401

NAMES = "chromium", "chromium-browser", "google-chrome"


@pytest.fixture
def backend():
    return "sqlite"


@pytest.fixture(scope="module")
def chromium():
    path = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)
    if path is None:
        lack = "No browser: install chromium, or set CHROMIUM to its path."
        (pytest.fail if os.environ.get("CI") else pytest.skip)(lack)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path)
        yield browser
        browser.close()


@pytest.fixture
def browse(chromium):
    """Gives a person with a browser of their own, at a server's address."""
    people = []

    def arrive(address, *, javascript=True):
        people.append(Browsing(chromium, address, javascript))
        return people[-1]

    yield arrive
    for each in people:
        each.page.context.close()
