"""A report's HTML as a reader would take it in."""

import html
import re

HASHES_AND_TIMES = re.compile(r"[0-9a-f]{64}|\d{4}-\d\d-\d\dT[\d:]+Z")


def words(page):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", page.split("</head>")[-1])).split())


def page_one(page):
    return words(page.split("<h2>")[0])


def sections(page):
    """Each section's HTML by its heading, and likewise each numbered part of one."""
    whole = re.findall(r"<h2[^>]*>\d+\. (.*?)</h2>(.*?)</section>", page, re.DOTALL)
    parts = re.findall(r"<h3[^>]*>[\d.]+ (.*?)</h3>(.*?)(?=<h3|</section>)", page, re.DOTALL)
    return {html.unescape(heading): body for heading, body in whole + parts}


def rows(section):
    """Each table row, with bars between its cells."""
    cells = (re.findall(r"<t[dh][^>]*>(.*?)</t[dh]>", row) for row in section.split("<tr")[1:])
    return ["|".join(map(words, each)).rstrip("|") for each in cells]
