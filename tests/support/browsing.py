"""A person at a real browser, who goes by what the page says. Each new kind of page is audited.

Set SCREENSHOTS to a folder to get a picture of each, at desktop and phone widths.
"""

import os
import re
import subprocess
from contextlib import suppress
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import Error as BrowserError
from pypdf import PdfReader

from tests.support.trial import text_of
from tests.support.web import PASSWORD

DESKTOP, PHONE = {"width": 1200, "height": 800}, {"width": 375, "height": 740}
PATIENCE_MS = 180_000
_audited = set()


def find_chromium():
    """Its path, or nothing."""
    script = Path(__file__).parents[2] / "scripts" / "find-chromium"
    return subprocess.run([script], capture_output=True, text=True).stdout.strip()


class Browsing:
    def __init__(self, browser, address, javascript):
        context = browser.new_context(java_script_enabled=javascript, viewport=DESKTOP)
        context.set_default_timeout(PATIENCE_MS)
        self.page, self.address, self.javascript = context.new_page(), address, javascript
        self.blocked, self.name = [], "nobody"
        self.page.on("console", lambda message: self.blocked.append(message.text))

    def go(self, path):
        self.page.goto(path if "://" in path else self.address + path)
        return self._arrived()

    def sign_in(self, name, password=PASSWORD):
        self.go("/").fill({"User name": name, "Password": password})
        self.name = name
        return self.press("Sign in").sees("Today")

    def follow(self, *links):
        for text in links:
            self._navigate(self._only(self.page.get_by_role("link", name=text, exact=True)))
        return self

    def press(self, button):
        return self._navigate(self._only(self.page.get_by_role("button", name=button, exact=True)))

    def fill(self, answers):
        """By label. The label of a group of options is answered by an option's."""
        for label, answer in answers.items():
            named = re.compile(rf"^\s*{re.escape(label)}( \(optional\))?\s*$")
            group = self.page.get_by_role("group", name=named).filter(
                has=self.page.get_by_role("radio")
            )
            if group.count():
                group.get_by_role("radio", name=answer).first.check()
                continue
            box = self._only(self.page.get_by_label(named))
            if isinstance(answer, Path):
                box.set_input_files(answer)
            elif answer is True:
                box.check()
            elif box.locator("option").count():
                box.select_option(label=answer)
            else:
                box.fill(answer)
        return self

    def send(self, button, answers):
        return self.fill(answers).press(button)

    def go_back_and_send_again(self):
        """Chromium first shows a page of its own, and says nothing when that is ready."""
        with pytest.raises(BrowserError, match="ERR_CACHE_MISS"):
            self.page.go_back()
        for _ in range(100):
            self.page.wait_for_timeout(300)
            with suppress(BrowserError):
                self.page.reload()
                break
        return self._arrived()

    def download(self, link):
        """The text of a PDF, and its bytes."""
        with self.page.expect_download() as arriving:
            found = self.page.get_by_role("link", name=link).filter(has_not_text="(Word)")
            self._only(found).click(no_wait_after=True)
        path = arriving.value.path()
        return " ".join(map(text_of, PdfReader(path).pages)), Path(path).read_bytes()

    @property
    def text(self):
        return " ".join(self.page.locator("main").inner_text().split())

    def sees(self, *wanted):
        for each in wanted:
            assert each in self.text, f"No {each!r} in: {self.text}"
        return self

    def _only(self, found):
        assert found.count(), f"No {found} in: {self.text}"
        return found.last

    def _navigate(self, control):
        with self.page.expect_navigation():
            control.click()
        return self._arrived()

    def _arrived(self):
        assert self.page.get_by_role("heading", level=1).count() == 1
        assert not [each for each in self.blocked if "Content Security Policy" in each]
        title = self.page.get_by_role("heading", level=1).inner_text()
        kind = self.name, re.sub(r"[A-Z]*\d+", "", title), "Error" in self.page.title()
        if self.javascript and kind not in _audited:
            _audited.add(kind)
            self._audit(f"{self.name} {title}{' error' * kind[2]}")
        return self

    def _audit(self, name):
        results = Axe().run(self.page)
        assert results.violations_count == 0, results.generate_report()
        for size in (PHONE, DESKTOP):
            self.page.set_viewport_size(size)
            assert self.page.evaluate("document.documentElement.scrollWidth") <= size["width"]
            if folder := os.environ.get("SCREENSHOTS"):
                file = re.sub(r"\W+", "-", f"{size['width']} {name}").lower()
                self.page.screenshot(path=Path(folder) / f"{file}.png", full_page=True)
