"""Every route and every function, as everyone, against the roles as the manual states them."""

import inspect
import io
import re
from dataclasses import replace
from importlib import import_module
from pkgutil import walk_packages

import pytest
from pypdf import PdfReader

from rose_monitor import RoseError, conduct
from rose_monitor.conduct import permission
from rose_monitor.conduct.transactions import current
from rose_monitor.errors import NotFoundError, NotPermittedError
from rose_monitor.web.page import page
from rose_monitor.web.routing import ROUTES
from tests.support.protocols import fixed, protocol_text
from tests.support.trial import text_of
from tests.support.web import hire

SITE, EVERY_ROLE = "leeds manager", "leeds manager stats chair sponsor"
OPEN, EVERYONE = "manager stats chair sponsor", f"{EVERY_ROLE} admin designer outsider"
WHO_MAY = {
    "assets.* sign_in.*": f"{EVERYONE} nobody",
    "home.* account.*": EVERYONE,
    "trial.overview": EVERY_ROLE,
    "caseload.* queries.listing enrollment.confirmation": f"{SITE} stats",
    "entries.* corrections.* enrollment.* queries.one": SITE,
    "checks.* queries.raise_one importing.* transfers.*": "manager",
    "trial.status downloads.* decisions.listing decisions.letter history.version*": OPEN,
    "trial.closed_status mail.closed_queue releases.one releases.content": "stats chair",
    "profiles.*": "stats chair",
    "oversight.closed_audit holding.* releases.prepare registration.amend*": "stats",
    "releases.discard history.closed closing.* package.*": "stats",
    "oversight.*": "manager stats chair",
    "design.* registration.*": "stats designer outsider",
    "decisions.*": "chair",
    "admin.* mail.queue": "admin",
}
"""The first match counts. The outsider has every role that they can, in another trial."""
EXAMPLES = {
    "trial": "T",
    "patient": "L1",
    "number": 1,
    "entry": 1,
    "key": "1",
    "name": "leeds",
    "which": "status",
    "form": "docx",
    "token": "x",
    "weight": "regular",
}


def allowed(endpoint):
    for patterns, names in WHO_MAY.items():
        if any(re.fullmatch(each.replace("*", ".*"), endpoint) for each in patterns.split()):
            return set(names.split())
    raise AssertionError(f"Say who may use {endpoint}")


def add_outsider(trial):
    conduct.register(trial.db, trial.write(protocol_text(trial={"id": "U", "title": "Another"})))
    hire(trial, "outsider", "statistician", trial_id="U")
    for role in ("data-manager", "board"):
        conduct.grant(trial.db, "outsider", role, trial="U")


def test_every_route_by_get_and_post_as_everyone(site, monkeypatch):
    reached = []
    for endpoint in site.app.view_functions:
        site.app.view_functions[endpoint] = lambda _=endpoint, **__: reached.append(_) or page("In")
    real = type(site)(site.trial)
    add_outsider(site.trial)
    adapter, got_in = site.app.url_map.bind("localhost"), {}
    for name in [*EVERYONE.split(), "nobody"]:
        signed_in = real.visitor() if name == "nobody" else real.as_(name)
        token, client = signed_in.token(), site.app.test_client()
        client.set_cookie("rose", signed_in.client.get_cookie("rose").value)
        for rule in site.app.url_map.iter_rules():
            path = adapter.build(
                rule.endpoint,
                {each: EXAMPLES[each] for each in rule.arguments},
                method=max(rule.methods),
            )
            for method in ("GET", "POST"):
                reached.clear()
                status = client.open(path, method=method, data={"csrf_token": token}).status_code
                assert status in ((200,) if reached else (303, 401, 403, 404, 405))
                if method in rule.methods:
                    got_in.setdefault((rule.endpoint, method), set()).update([name] * len(reached))
                else:
                    assert rule.endpoint not in reached
    assert {endpoint for endpoint, _ in got_in} == set(ROUTES)
    assert got_in == {(endpoint, method): allowed(endpoint) for endpoint, method in got_in}


def test_a_route_with_no_declared_permission_is_denied(site):
    site.app.add_url_rule("/undeclared", "undeclared", lambda: "In")
    assert site.as_("stats").get("/undeclared").status == 403


def test_a_trial_where_one_has_no_role_is_as_one_that_is_not_there(site):
    add_outsider(site.trial)
    person = site.as_("outsider")
    there, not_there = (person.get(f"/trials/{trial}/status") for trial in ("T", "t2"))
    assert (there.status, there.without_tokens()) == (404, not_there.without_tokens())


def declared_functions():
    inside = walk_packages(conduct.__path__, f"{conduct.__name__}.")
    modules = (import_module(each.name) for each in inside)
    found = {
        name: f for module in modules for name, f in vars(module).items() if inspect.isfunction(f)
    }
    return {name: f for name, f in found.items() if f in permission.DECLARED}


def test_conduct_checks_for_itself_and_denies_by_default(site):
    add_outsider(site.trial)
    hire(site.trial, "sponsor")
    people = {each.name: site.trial.db.as_person(each) for each in conduct.users(site.trial.db)}
    declared, head = declared_functions(), site.trial.head()
    assert set(conduct.__all__) - set(declared) == {"demo", "init", "preview", "validate"}

    def lets_in(db, function):
        needed = [
            p for p in inspect.signature(function).parameters.values() if p.default is p.empty
        ]
        try:
            function(db, **{p.name: "T" for p in needed[1:]})
        except NotPermittedError:
            return False
        except (RoseError, AttributeError, TypeError) as error:  # It got as far as its arguments.
            return not (isinstance(error, NotFoundError) and "no role" in str(error))
        return True

    in_a_trial = {n: f for n, f in declared.items() if "trial" in inspect.signature(f).parameters}
    assert [name for name, f in in_a_trial.items() if lets_in(people["outsider"], f)] == []
    assert {name for name, f in declared.items() if lets_in(people["sponsor"], f)} == {
        *("status", "decisions", "letter", "protocol_of", "report", "open_report_file"),
        *("sign_out", "change_password", "set_up_codes", "set_own_time_zone", "standing"),
        *("protocol_history", "renew_recovery_codes"),
    }
    for closed in (
        lambda db: conduct.status(db, "T", closed=True),
        lambda db: conduct.report(db, "T", "status", "r.html", closed=True),
        lambda db: current(db, "T"),
    ):
        with pytest.raises(NotPermittedError):
            closed(people["sponsor"])
    assert [e.action for e in site.trial.audit() if e.user != "tester"] == ["sign-out"]
    assert conduct.verify(site.trial.db, head=head).ok


STORIES = [("PR PD PD SD", "PR PD PD NE"), ("NE PD SD PD", "CR PR PR PR")]


@pytest.mark.slow
@pytest.mark.parametrize("waits", [False, True], ids=["plain", "confirmed"])
def test_the_sponsors_pages_are_the_same_whatever_the_responses(new_site, waits):
    tables = {"endpoint": {"confirm_days": 28, "window_days": 90}} if waits else {}
    seen = []
    for low, high in STORIES:
        site = new_site(design=fixed((4, 4, 0.3), (9, 9, 0.1)), **tables)
        site.trial.add(low, high).add("PD", "PD").look("interim", reason="Whoever is there")
        site.trial.decide("continue", reason=f"It was {low} against {high}")
        pages = site.as_("sponsor").crawl(skip=r"codes|protocol.*pdf")
        shown = {
            path: page.without_tokens()
            or " ".join(map(text_of, PdfReader(io.BytesIO(page.response.data)).pages))
            for path, page in pages.items()
        }
        assert {page.status for page in pages.values()} == {200}
        seen.append(
            {path: re.sub(r"[0-9a-f]{64}|\d\d:\d\d:\d\d", "", text) for path, text in shown.items()}
        )
    assert len(seen[0]) >= 8
    assert seen[0] == seen[1]
    assert not re.search(r"\b[LH][1-5]\b", " ".join(seen[0].values()))


@pytest.mark.slow
def test_no_get_changes_a_trial(site):
    site.trial.add("PD PD", "PR PD")
    before = current(site.trial.db, "T")
    for name in ("manager", "stats", "chair"):
        person = site.as_(name)
        assert {each.status for each in person.crawl(skip=r"\.pdf|[LH][2-9]").values()} == {200}
        assert person.get("/trials/T/looks/held/interim-1").status in (403, 404)
    assert (
        replace(current(site.trial.db, "T"), sequence=before.sequence, head=before.head) == before
    )
