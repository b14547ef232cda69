"""Real Chromium. With none, these tests say so and are skipped, except under CI."""

import os

import pytest
from playwright.sync_api import sync_playwright

from tests.support.browsing import Browsing, find_chromium
from tests.support.web import quick_hashes  # noqa: F401


@pytest.fixture
def backend():
    return "sqlite"


@pytest.fixture(scope="module")
def chromium():
    if not (path := find_chromium()):
        lack = "No browser: run `make test`, or set CHROMIUM to its path."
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
