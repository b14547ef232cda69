"""Watches in a made-up protocol, and their boundaries."""

from fractions import Fraction
from math import comb

import pytest

from rose_monitor import RoseError, conduct
from rose_monitor.analysis.watching.terms import nearest
from rose_monitor.design.stopping.pocock import chance_of_alert, pocock
from rose_monitor.design.stopping.tails import fewest_too_unlikely
from rose_monitor.protocol.stopping import alert_chances
from rose_monitor.protocol.text import ProtocolText
from rose_monitor.reference import reference_rows
from tests.support.protocols import of_doses, protocol_text

CLINFUN = [list(row.values()) for row in reference_rows("pocock_boundaries.csv")]
ILD = {"id": "ild", "limit": 0.15, "false_alarm": 0.1, "from": 3}


def locked(*watches):
    text = protocol_text(**of_doses(3, (24, 0.1)), watch=list(watches))
    return conduct.preview(ProtocolText(text)).protocol.watches


def tail(x, n, rate):
    return sum(comb(n, k) * rate**k * (1 - rate) ** (n - k) for k in range(x, n + 1))


@pytest.mark.parametrize(("n", "limit", "alarm", "most", "at_limit", "above"), CLINFUN)
def test_the_boundaries_are_clinfuns(n, limit, alarm, most, at_limit, above):
    level, counts = pocock(float(limit), float(alarm), 1, int(n))
    assert [each - 1 for each in counts] == list(map(int, most.split()))
    assert chance_of_alert(counts, float(limit)) == pytest.approx(float(at_limit), abs=1e-7)
    assert chance_of_alert(counts, float(limit) + 0.2) == pytest.approx(float(above), abs=1e-7)
    assert counts == tuple(fewest_too_unlikely(k + 1, float(limit), level) for k in range(int(n)))


def test_a_boundary_starts_late_and_goes_on_past_the_plan_at_the_same_level():
    (watch,) = locked(ILD)
    counts = {n: watch.alert_at("mid", n) for n in range(1, 80)}
    firsts = {count: n for n, count in reversed(counts.items()) if n <= 24}
    assert firsts == {None: 1, 3: 3, 4: 6, 5: 10, 6: 15, 7: 19, 8: 24}
    assert next(e.low for e in alert_chances(watch) if e.true_rate == 0.15) == pytest.approx(
        0.0947, abs=5e-5
    )
    rate = Fraction(3, 20)
    level = max(tail(counts[n], n, rate) for n in range(3, 25))
    assert all(
        tail(counts[n], n, rate) <= level < tail(counts[n] - 1, n, rate) for n in range(25, 80)
    )


def test_a_tail_that_ties_with_its_level_is_settled_exactly():
    assert fewest_too_unlikely(4, 0.5, 5 / 16) == 3
    assert fewest_too_unlikely(4, 0.5, 5 / 16 - 1e-15) == 4


def test_a_fixed_count_and_a_group_that_is_only_reported():
    fixed, reported = locked({"id": "a", "at": 2, "from": 4}, {"id": "b"})
    assert [fixed.alert_at("low", n) for n in (3, 4, 24, 500)] == [None, 2, 2, 2]
    assert alert_chances(fixed)[-1].low == pytest.approx(tail(2, 24, 0.2))
    assert (reported.alert_at("low", 10), alert_chances(reported)) == (None, ())


@pytest.mark.parametrize(
    ("watches", "message"),
    [
        ([{"id": "a", "limit": 0.2}], "both limit and false_alarm"),
        ([ILD | {"at": 2}], "takes at in place of"),
        ([ILD | {"false_alarm": 0.5}], "under 0.5"),
        ([ILD | {"limit": 15}], "watch.limit"),
        ([ILD | {"from": 25}], "could never raise an alert in an arm of 24"),
        ([{"id": "a", "at": 25}], "could never raise an alert"),
        ([{"id": "a", "pause": True}], "has no boundary"),
        ([{"id": "a b"}], "only letters"),
        ([{"id": "a"}, {"id": "A"}], "watch"),
        ([{"id": "a", "form": 3}], "Did you mean from"),
    ],
)
def test_a_watch_that_cannot_work_is_refused(watches, message):
    with pytest.raises(RoseError, match=message):
        locked(*watches)


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        ("Blurred vision", ("Vision blurred",)),
        ("Diarrhea", ("Diarrhoea",)),
        ("Rash", ("Rash maculo-papular",)),
        ("Hepatic failure", ()),
    ],
)
def test_the_nearest_terms(term, expected):
    assert (
        nearest(term, ["Nausea", "Vision blurred", "Diarrhoea", "Rash maculo-papular"]) == expected
    )
