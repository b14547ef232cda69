"""A refused form lists all its problems at once, and going back loses nothing."""

import io
from urllib.error import HTTPError

import pytest

from tests.support.serving import Client, hidden_in, serving
from tests.support.web import PASSWORD, hire

L1 = "/trials/T/patients/L1"


def problems(page):
    """The boxes that the summary links to, having checked that the same are marked in the form."""
    listed = page.tree.findall(".//div[@class='problem']//a")
    marked = page.tree.findall(".//div[@class='field at-fault']")
    assert len(listed) == len(marked)
    return [each.get("href").removeprefix("#box-") for each in listed]


def needed_boxes(form):
    for field in form.findall("div[@class='field']"):
        box = field.find(".//*[@name]")
        label = "".join(next(e for e in field.iter() if e.tag in ("label", "legend")).itertext())
        if not ("(optional)" in label or label.startswith("Or ") or box.get("type") == "checkbox"):
            yield box.get("name")


@pytest.mark.slow
def test_every_form_sent_empty_lists_each_box_that_it_needs(site):
    site.trial.adverse("L1", term="Rash", grade=2, date="2025-02-01")
    site.trial.event("L1", "death", date="2025-05-01")
    site.trial.decide("continue", reason="Early")
    swept = set()
    for person in map(site.as_, ("manager", "stats", "chair", "admin")):
        for path, page in person.crawl(skip=r"\.pdf|Y1|design\?|audit|people/[^a]").items():
            for form in page.tree.findall(".//main//form") if page.html else ():
                if path not in swept and (needed := list(needed_boxes(form))):
                    button = form.find(".//button").text
                    sent = page.form(button)
                    values = sent.values | dict.fromkeys(needed, "")
                    if sent.method == "get":
                        refused = person.get(sent.action, query_string=values)
                    else:
                        refused = person.post(sent.action, values)
                    assert (path, refused.status, problems(refused)) == (path, 400, needed)
                    swept.add(path)
    assert len(swept) >= 18
    assert {"/design", "/trials/T/import", "/trials/T/randomize"} <= swept


def test_unreadable_values_are_listed_with_the_missing_ones(site):
    person = site.as_("leeds")
    event = person.get(f"{L1}/adverse-event")
    refused = event.send("Save the adverse event", date="3 May", grade="2", end="2999-01-01")
    assert problems(refused) == ["term", "date", "end"]
    assert ("There are 3 problems" in refused.text, refused.html.count("autofocus")) == (True, 1)
    measures = person.get(f"{L1}/measures")
    refused = measures.send("Save the measures", measure__age="old", measure__auc="1,5")
    assert problems(refused) == ["measure.age", "measure.auc"]
    design = site.as_("stats").get("/design?p_high=30&delta=1e400&total=1")
    assert problems(design) == ["p_high", "delta", "total"]


def test_the_design_page_gives_both_rates_in_words(site):
    found = site.as_("stats").get("/design?p_high=0.3&delta=0.1&total=20&method=normal")
    assert "high dose's response rate is taken as 30%" in found.text
    assert "the high dose if the low dose's rate is only 20%" in found.text


@pytest.mark.slow
def test_a_reason_is_kept_across_change_something(new_site):
    site = new_site()
    site.trial.add("PD PD", "PR PD")
    look = site.as_("stats").get("/trials/T/looks/hold").send("Preview it", cutoff="2025-04-01")
    form = look.send("Change something", reason="As the board asked")
    look = form.send("Preview it", cutoff="").send("Preview it", cutoff="2025-04-02")
    assert look.form("Hold and freeze it").values["reason"] == "As the board asked"
    file = io.BytesIO(b"patient,arm\nN1,low\n"), "a.csv"
    check = site.as_("manager").get("/trials/T/import").send("Upload", file=file).send("Preview")
    check = check.send("Change something", reason="Week 2", save_as="Weekly").send("Preview")
    kept = check.form("Confirm the import").values
    assert (kept["reason"], kept["save_as"]) == ("Week 2", "Weekly")


@pytest.mark.slow
def test_an_upload_of_any_size_gets_the_page_that_says_it_is_too_large(trial, quick_hashes):
    hire(trial, "manager")
    client = Client()
    with serving("--db", trial.location) as server:
        client.send(f"{server.address}/login", username="manager", password=PASSWORD)
        address = f"{server.address}/trials/T/import"
        with pytest.raises(HTTPError) as refused:
            client.post(address, hidden_in(client.get(address)) | {"content": "x" * 80_000_000})
        page = refused.value.read().decode()
    assert (refused.value.code, "<h1>That is too large</h1>" in page) == (413, True)
