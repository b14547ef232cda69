"""The boxes of a CONSORT diagram, and the reasons for leaving. Closed, since progression is one."""

from collections.abc import Sequence

from rose_monitor.analysis.cohorts import randomized_to
from rose_monitor.analysis.evidence.flow import ArmFlow, by_reason
from rose_monitor.arms import Arm, PerArm
from rose_monitor.patients.model import UNRANDOMIZED, Patient
from rose_monitor.protocol.model import Protocol
from rose_monitor.wording.doses import arm_headings, arm_title, on_each_dose
from rose_monitor.wording.figures import out_of, share
from rose_monitor.wording.table import INDENT, Row, Table

MOST_REASONS = 8


def entry(screen_failures: int | None, randomized: int) -> dict[str, int]:
    failed = {} if screen_failures is None else {"Screen failures": screen_failures}
    return failed | {"Randomized": randomized}


def note(screen_failures: int | None) -> str:
    unknown = "Patients who were screened and not enrolled are not recorded here. "
    return (
        unknown * (screen_failures is None) + "A patient can count in several lines of follow-up."
    )


def stages(protocol: Protocol, arm: Arm, flow: ArmFlow) -> dict[str, dict[str, int]]:
    """By stage, each line of the arm's box with its count."""
    roles, reached = flow.roles, flow.milestones
    return {
        "Allocation": {
            arm_title(protocol, arm): flow.randomized,
            "Received this dose": flow.given_own_dose,
            **_any(
                {
                    "Received another dose": flow.given_other_dose,
                    "Not treated": flow.untreated,
                    "First dosed after the cut-off": flow.dosed_later,
                }
            ),
        },
        "Follow-up": {
            "Withdrew": flow.withdrew,
            **_any(
                {
                    "Ended treatment": reached["treatment-end"],
                    "Started a new therapy": reached["new-therapy"],
                    "Died": reached["death"],
                }
            ),
        },
        "Response": {
            "Analysed": roles["analysed"],
            **_any(
                {
                    "Not evaluable, counted as no response": flow.analysed_not_evaluable,
                    "Not analysed: outcome pending": roles["awaited"],
                    "Not analysed: not evaluable": roles["excluded"],
                    "Not analysed: left for a later look": roles["later"],
                }
            ),
        },
        "Safety": {
            "Treated with this dose": flow.safety_set,
            **_any({f"Joined it as {each}, not randomized": roles[each] for each in UNRANDOMIZED}),
        },
    }


def stopping_finding(protocol: Protocol, patients: Sequence[Patient]) -> str | None:
    arms = {arm: own for arm in protocol.arms if (own := randomized_to(arm, patients))}
    ended = {arm: sum(bool(e.day_of("treatment-end")) for e in own) for arm, own in arms.items()}
    if not any(ended.values()):
        return None
    shares = {arm: out_of(ended[arm], len(own)) for arm, own in arms.items()}
    return f"Treatment had ended for {on_each_dose(shares)}."


def reasons_table(protocol: Protocol, patients: Sequence[Patient]) -> Table | None:
    arms = [randomized_to(arm, patients) for arm in protocol.arms]
    sizes = list(map(len, arms))
    ends = ([m.cause for e in own if (m := e.milestone("treatment-end"))] for own in arms)
    withdrawals = ([e.withdrawal.reason for e in own if e.withdrawal] for own in arms)
    rows = [
        *_reason_rows("Ended treatment", by_reason(ends), sizes),
        *_reason_rows("Withdrew from the trial", by_reason(withdrawals), sizes),
    ]
    caption = "Reasons for stopping treatment and for withdrawing, by arm as randomized"
    return Table(caption, ("", *arm_headings(protocol)), rows) if rows else None


def _reason_rows(label: str, found: dict[str | None, PerArm[int]], sizes: list[int]) -> list[Row]:
    def row(name: str, reasons: Sequence[str | None]) -> list[Row]:
        counts = map(sum, zip(*(found[each].values() for each in reasons), strict=True))
        return [(name, *map(share, counts, sizes))] if reasons else []

    given = [each for each in found if each]
    return [
        *row(label, list(found)),
        *(line for each in given[:MOST_REASONS] for line in row(INDENT + each, [each])),
        *row(f"{INDENT}Rarer reasons", given[MOST_REASONS:]),
        *row(f"{INDENT}No reason recorded", [None] * (None in found)),
    ]


def _any(lines: dict[str, int]) -> dict[str, int]:
    return {label: patients for label, patients in lines.items() if patients}
