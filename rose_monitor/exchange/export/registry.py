"""The adverse-event tables for ClinicalTrials.gov, in its upload format (RRSUploadSchema.xsd)."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from xml.etree.ElementTree import Comment, Element, SubElement, indent, tostring

from rose_monitor.arms import Arm
from rose_monitor.grammar import count
from rose_monitor.patients.adverse import emergent
from rose_monitor.patients.kinds.adverse_events.record import AdverseEvent
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.model import Protocol
from rose_monitor.protocol.vocabulary import UNTREATED
from rose_monitor.user_text import folded, printable

NAMESPACE, THRESHOLD_PERCENT = "http://clinicaltrials.gov/rrs", 5
SHORTENED = {"General disorders and administration site conditions": "General disorders"}
"""The organ classes that the registry names otherwise than MedDRA does."""
Tally = dict[str, Counter[int]]
"""By dose received, the events of each patient who had any."""


@dataclass(frozen=True)
class RegistryTables:
    """Of the treated patients, by the dose received, as in the reports."""

    protocol: Protocol
    patients: Sequence[Patient]
    cutoff: date
    organ_classes: Mapping[str, str]
    """By folded term."""

    def content(self) -> bytes:
        # Without partialUpload, an upload erases all the study's other results.
        root = Element("rrs:result", {"xmlns:rrs": NAMESPACE, "partialUpload": "true"})
        root.extend(Comment(f" {each} ") for each in self.warnings())
        SubElement(root, "outcomeMeasures")  # The schema requires it.
        tables, serious, other = SubElement(root, "reportedEvents"), self._serious(), self._other()
        _add(tables, frequencyReportingThreshold=THRESHOLD_PERCENT)
        self._list(SubElement(tables, "frequentAdverseEvents"), "frequentEvent", other)
        groups = SubElement(tables, "interventionGroups")
        for arm in self.protocol.arms:
            self._group(groups, arm, serious, other)
        _add(tables, notes="Treated participants are counted, by the dose that they received.")
        self._list(SubElement(tables, "seriousAdverseEvents"), "seriousEvent", serious)
        _add(tables, timeFrame=self._time_frame())
        indent(root)
        content: bytes = tostring(root, "utf-8", xml_declaration=True)
        return content + b"\n"

    def warnings(self) -> Iterator[str]:
        """What must be settled before an upload. They hold no user's text."""
        events = [event for _, event in self._events()]
        if not events:
            yield "No adverse event is recorded, so the registry file has only the deaths."
        if unsaid := sum(each.serious is None for each in events):
            yield (
                f"Seriousness is not recorded for {count(unsaid, 'adverse event')}. The registry "
                "file counts such an event as not serious."
            )
        listed = {*self._serious(), *self._other()}
        if uncoded := sum(folded(term) not in self.organ_classes for term in listed):
            yield f"The registry file lacks the organ class of {count(uncoded, 'term')}."
        if died := self._deaths(UNTREATED):
            yield f"The registry file leaves out {count(died, 'death')} among untreated patients."

    def _events(self) -> list[tuple[Patient, AdverseEvent]]:
        return [(each, event) for each in self.patients for event in emergent(each, self.protocol)]

    def _treated(self, arm: Arm) -> int:
        return sum(each.dose_received == arm for each in self.patients)

    def _deaths(self, dose: str) -> int:
        return sum(e.dose_received == dose and bool(e.day_of("death")) for e in self.patients)

    def _by_term(self, *, serious: bool) -> dict[str, Tally]:
        events = self._events()
        spelled = {folded(e): e for e in sorted({event.term for _, event in events}, reverse=True)}
        found = defaultdict[str, Tally](lambda: {arm: Counter() for arm in self.protocol.arms})
        for patient, event in events:
            if bool(event.serious) == serious:
                found[spelled[folded(event.term)]][patient.dose_received][patient.number] += 1
        return found

    def _serious(self) -> dict[str, Tally]:
        return self._by_term(serious=True)

    def _other(self) -> dict[str, Tally]:
        """Those that are above the threshold on any dose."""
        treated = {arm: self._treated(arm) for arm in self.protocol.arms}
        return {
            term: tally
            for term, tally in self._by_term(serious=False).items()
            if any(100 * len(tally[arm]) > THRESHOLD_PERCENT * n for arm, n in treated.items())
        }

    def _group(
        self, parent: Element, arm: Arm, serious: Mapping[str, Tally], other: Mapping[str, Tally]
    ) -> None:
        def affected(terms: Mapping[str, Tally]) -> int:
            return len({patient for tally in terms.values() for patient in tally[arm]})

        label, treated = self.protocol.arms.label(arm), self._treated(arm)
        # Where nothing was recorded, a blank is true and a count of none may not be.
        said = {event.serious for _, event in self._events()}
        _add(
            SubElement(parent, "interventionGroup", id=_group_id(arm)),
            description=f"Participants who received {label}",
            numDeaths=self._deaths(arm),
            numSubjectsFrequentEvents=affected(other) if said else None,
            numSubjectsSeriousEvents=affected(serious) if said - {None} else None,
            partAtRiskAllCauseMort=treated,
            partAtRiskFrequentEvents=treated,
            partAtRiskSeriousEvents=treated,
            title=label,
        )

    def _list(self, parent: Element, tag: str, terms: Mapping[str, Tally]) -> None:
        treated = {arm: self._treated(arm) for arm in self.protocol.arms}
        for term in sorted(terms, key=lambda each: (self._organ_class(each) or "", folded(each))):
            event = SubElement(parent, tag)
            figures = SubElement(event, "adverseEventStats")
            for arm, at_risk in treated.items():
                _add(
                    SubElement(figures, "eventStats"),
                    reportingGroupId=_group_id(arm),
                    numEvents=terms[term][arm].total(),
                    numSubjectsAffected=len(terms[term][arm]),
                    numSubjects=at_risk,
                )
            _add(event, organSystemName=self._organ_class(term), term=term)

    def _organ_class(self, term: str) -> str | None:
        name = self.organ_classes.get(folded(term), "")
        name = name.capitalize() if name.isupper() else name
        return SHORTENED.get(name, name) or None

    def _time_frame(self) -> str:
        days, whole = self.protocol.safety.follow_days, f"to the data cut-off of {self.cutoff}"
        if days is None:
            return f"From the first dose {whole}."
        return (
            f"Deaths: from the first dose {whole}. Adverse events: the same, but no later than "
            f"{count(days, 'day')} after the end of treatment."
        )


def _group_id(arm: Arm) -> str:
    return f"ReportedEvents-InterventionGroup.{arm}"


def _add(parent: Element, **children: object) -> None:
    for tag, value in children.items():
        if value is not None:
            SubElement(parent, tag).text = printable(str(value))
