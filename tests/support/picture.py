"""Takes the README's picture: a coordinator's page for one of the served demo's patients."""

import re
import sys

from playwright.sync_api import sync_playwright

from tests.support.browsing import Browsing, find_chromium
from tests.support.serving import serving

if __name__ == "__main__":
    with serving("--demo") as server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium())
        name, password = re.search(r"coordinator +(\S+) +(\S+)", server.printed).groups()
        me = Browsing(browser, server.address, javascript=False).sign_in(name, password)
        me.follow(me.page.locator("tbody a").first.inner_text())
        me.page.set_viewport_size({"width": 1000, "height": 1100})
        me.page.screenshot(path=sys.argv[1])
