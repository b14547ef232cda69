"""Gathers the case for a dose out of a trial's record."""

from rose_monitor.analysis.looks.history import stopping_decision
from rose_monitor.conduct.looks.held import seen_today
from rose_monitor.conduct.looks.updates import UPDATES
from rose_monitor.conduct.reports import views
from rose_monitor.errors import NotFoundError
from rose_monitor.notices import Action, Remedy
from rose_monitor.reports.justification import Case
from rose_monitor.reports.views import OpenView
from rose_monitor.store.records.model import TrialRecord


def case_of(record: TrialRecord, today: OpenView) -> Case:
    """From the latest look or update that stands."""
    if not record.looks:
        raise NotFoundError(
            "A dose is justified from a look, and none stands.",
            Remedy("Hold one with {} first.", Action("analyze")),
        )
    look = record.looks[-1]
    later = [
        e for e in record.updates if (e.cutoff, e.stamp.entry) > (look.cutoff, look.stamp.entry)
    ]
    if later:
        update, earlier = later[-1], [each.analysis for each in record.looks]
        shared = views.view_as_frozen(record, today, update, update.follow_up)
        view = views.closed_view(record, shared, update, update.follow_up, earlier)
    else:
        shared = views.view_as_frozen(record, today, look, look.analysis)
        view = views.closed_view(record, shared, look, look.analysis, look.data.earlier)
    held = seen_today(record, look)
    return Case(
        view=view,
        source=f"{UPDATES.name} {len(record.updates)}" if later else held.name,
        look=held,
        update=UPDATES.seen_today(record, later[-1]) if later else None,
        selection=stopping_decision(record.decisions),
        followed_further=sum(
            any(when.day > shared.cutoff for when in each.times()) for each in record.patients
        ),
    )
