"""The charts take their doses from the protocol, however many it has."""

from types import SimpleNamespace
from xml.etree.ElementTree import fromstring

import pytest

from rose_monitor.analysis.evidence.safety import TermCounts
from rose_monitor.arms import NAMES, PerArm
from rose_monitor.charts.doses import dose_styles
from rose_monitor.charts.events import events_chart
from rose_monitor.protocol.model import Arms


@pytest.mark.parametrize("doses", NAMES)
def test_the_doses_differ_without_colour(doses):
    styles = dose_styles(NAMES[doses]).values()
    assert len({pen.dashes for pen, _ in styles}) == doses
    assert len({marker.shape for _, marker in styles}) == doses


@pytest.mark.parametrize("doses", NAMES)
def test_each_dose_has_its_panel_of_events_in_order(doses):
    protocol = SimpleNamespace(arms=Arms(f"<{n}>" for n in range(doses)))
    rash = TermCounts("Rash", PerArm((n + 1, 0, 0, 0, 0) for n in range(doses)))
    safety = SimpleNamespace(
        terms=[rash], ungraded_events=0, of=lambda arm: SimpleNamespace(treated=10)
    )
    texts = fromstring(events_chart(protocol, safety)).findall("{*}text")
    places = {each.text.split()[-1]: float(each.get("x")) for each in texts}
    for words in ([f"<{n}>" for n in range(doses)], [f"{n + 1}0.0%" for n in range(doses)]):
        assert sorted(words, key=places.__getitem__) == words
