"""The protocol's measures and strata as rows of a table, for one group of patients or several."""

from collections.abc import Mapping, Sequence

from rose_monitor.analysis.evidence.measures import Summary, dropped_strata, stratum_by_arm
from rose_monitor.analysis.evidence.model import Evidence
from rose_monitor.analysis.status.pooled import Pooled
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.model import Measure, Protocol
from rose_monitor.protocol.vocabulary import YES
from rose_monitor.wording.doses import arm_headings
from rose_monitor.wording.evidence.methods import measures_for
from rose_monitor.wording.figures import measured, out_of, share
from rose_monitor.wording.table import INDENT, Row, Table

KNOWN = "n is the number of patients with a value, and percentages are of them."
Groups = Mapping[str, Sequence[Summary]]


def baseline_table(
    protocol: Protocol, evidence: Evidence, patients: Sequence[Patient]
) -> Table | None:
    """A look freezes only its protocol's strata, so any that were dropped are counted here."""
    dropped = {
        name: stratum_by_arm(protocol.arms, name, levels, patients)
        for name, levels in dropped_strata(protocol, patients).items()
    }
    measures, strata = (
        {name: each.in_order for name, each in found.items()}
        for found in (evidence.measures, evidence.strata | dropped)
    )
    return _baseline(protocol, "by arm as randomized", arm_headings(protocol), measures, strata)


def pooled_baseline_table(protocol: Protocol, pooled: Pooled) -> Table | None:
    measures, strata = (
        {name: (each,) for name, each in found.items()}
        for found in (pooled.baseline, pooled.strata)
    )
    return _baseline(protocol, "the arms together", ["All patients"], measures, strata)


def measure_rows(measure: Measure, groups: Sequence[Summary], *, with_range: bool) -> list[Row]:
    if not any(each.known for each in groups):
        return []
    if measure.kind == "yes-no":
        return [(measure.label, *(out_of((e.counts or {})[YES], e.known) for e in groups))]
    if measure.kind == "category":
        return _level_rows(measure.label, measure.levels, groups)
    rows = [
        (measure.label, *map(_known, groups)),
        (f"{INDENT}Median (quartiles)", *map(_middle, groups)),
        (f"{INDENT}Range", *(span(each.range) for each in groups)),
    ]
    return rows if with_range else rows[:-1]


def _baseline(
    protocol: Protocol, scope: str, headings: Sequence[str], measures: Groups, strata: Groups
) -> Table | None:
    baseline, rows = measures_for("baseline", protocol), []
    for each in baseline:
        rows += measure_rows(each, measures[each.id], with_range=True)
    for name, groups in strata.items():
        if any(each.known for each in groups):
            label = f"{'Stratum' if name in protocol.strata else 'Earlier stratum'}: {name}"
            rows += _level_rows(label, protocol.strata.get(name, ()), groups)
    if not rows:
        return None
    sizes = measures[baseline[0].id] if baseline else next(iter(strata.values()))
    rows.insert(0, ("Patients", *(str(each.patients) for each in sizes)))
    return Table(f"Baseline characteristics, {scope}", ("", *headings), rows, KNOWN)


def _level_rows(label: str, stated: Sequence[str], groups: Sequence[Summary]) -> list[Row]:
    """In the protocol's order, which stored counts lose, and then any that it has since dropped."""
    levels = dict.fromkeys([*stated, *(level for each in groups for level in each.counts or {})])
    return [
        (label, *map(_known, groups)),
        *(
            (INDENT + level, *(share((e.counts or {}).get(level, 0), e.known) for e in groups))
            for level in levels
        ),
    ]


def _known(summary: Summary) -> str:
    return f"n = {summary.known}"


def _middle(summary: Summary) -> str:
    if summary.median is None:
        return "no data"
    return f"{measured(summary.median)} ({span(summary.quartiles)})"


def span(ends: Sequence[float] | None) -> str:
    return " to ".join(map(measured, ends)) if ends else "no data"
