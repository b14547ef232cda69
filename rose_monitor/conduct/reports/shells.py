"""A look's closed report on simulated patients, for a board to approve before there are any.

It is made from a made-up record by the very code that makes the real one. That record takes the
trial's present protocol and nothing else: not even its amendments, whose reasons can be closed.
"""

from dataclasses import replace

from rose_monitor.conduct.looks.held import seen_today
from rose_monitor.conduct.looks.requests import interim_number
from rose_monitor.conduct.looks.status import open_status
from rose_monitor.conduct.reports import views
from rose_monitor.conduct.reports.requests import ReportRequest
from rose_monitor.demo.looks import simulated_looks
from rose_monitor.errors import FileError
from rose_monitor.notices import Input, Remedy
from rose_monitor.reports.closed_reports import closed_look_report
from rose_monitor.reports.document import Document
from rose_monitor.serializing import canonical
from rose_monitor.store.records.model import FrozenLook, RecordedDecision, Stamp, Trial, TrialRecord
from rose_monitor.store.tables import FINAL_LOOK


def shell_document(trial: Trial, request: ReportRequest, user: str) -> Document:
    if request.kind not in ("interim", "final"):
        remedy = Remedy("Ask for interim or final, or leave out {}.", Input("shell"))
        raise FileError(f"There is no shell of the {request.kind} report.", remedy)
    if request.look_version is not None:
        raise FileError("A shell has no versions.", Remedy("Leave out {}.", Input("look_version")))
    empty = _without_patients(trial)
    record = _simulated(empty, interim_number(empty, request.kind, request.look))
    look, today = record.looks[-1], views.view_today(user, record, open_status(record))
    shared = views.view_as_frozen(record, today, look, look.analysis)
    source = replace(shared.provenance, audit_head=None, data_hash=None, held=None)
    view = views.closed_view(
        record, replace(shared, provenance=source), look, look.analysis, look.data.earlier
    )
    made = closed_look_report(view, seen_today(record, look))
    return replace(made, name=f"{made.name} (shell)", closed=False, is_shell=True)


def _stamp(entry: int, reason: str | None = None) -> Stamp:
    return Stamp(entry, "simulated", "", reason)


def _without_patients(trial: Trial) -> TrialRecord:
    return TrialRecord(
        id=trial.id,
        seed="",
        versions=tuple(replace(each, amendment=None, stamp=_stamp(0)) for each in trial.versions),
        sequence=0,
        head="",
        patients=(),
        last_patient=0,
        past_ids=frozenset(),
        entered_at={},
        allocations=(),
        every_look_version=(),
        every_update_version=(),
        recorded_decisions=(),
        retractions=(),
    )


def _simulated(empty: TrialRecord, interim: int | None) -> TrialRecord:
    looks = [
        FrozenLook(
            slot=data.interim or FINAL_LOOK,
            version=1,
            protocol_version=len(empty.versions),
            cutoff=data.cutoff,
            software_version="",
            data_json=canonical(data),
            data_hash="",
            result_json=canonical(found),
            stamp=_stamp(entry),
        )
        for entry, (data, found) in enumerate(simulated_looks(empty.protocol, interim), 1)
    ]
    latest = looks[-1].data
    return replace(
        empty,
        sequence=len(looks),
        patients=latest.patients,
        entered_at={each.number: 1 for each in latest.patients},
        every_look_version=tuple(looks),
        recorded_decisions=tuple(
            RecordedDecision(made, _stamp(look.stamp.entry, "The board continued"), look, None)
            for made, look in zip(latest.decisions, looks, strict=False)
        ),
    )
