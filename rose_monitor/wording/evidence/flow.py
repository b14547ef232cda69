"""The boxes of a CONSORT diagram. Closed."""

from rose_monitor.analysis.evidence.flow import ArmFlow
from rose_monitor.arms import Arm
from rose_monitor.patients.model import UNRANDOMIZED
from rose_monitor.protocol.model import Protocol
from rose_monitor.wording.doses import arm_title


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


def _any(lines: dict[str, int]) -> dict[str, int]:
    return {label: patients for label, patients in lines.items() if patients}
