"""What the board's charter says. Open."""

from rose_monitor.access.roles import (
    ACROSS_TRIALS,
    BLINDED,
    OF_NO_TRIAL,
    ONCE_UNBLINDED,
    ROLES,
    SITE_BOUND,
    Permission,
)
from rose_monitor.grammar import joined, sentence_case
from rose_monitor.protocol.model import Protocol
from rose_monitor.wording.blanks import to_fill
from rose_monitor.wording.design.summary import look_label, sizes_text
from rose_monitor.wording.documents.plan import compared_doses
from rose_monitor.wording.table import Row, Table, sentences

MEMBERS = {
    "Chair": to_fill("name, field and institution"),
    "Other members": to_fill("each member's name, field and institution"),
    "Unblinded statistician": to_fill("name and institution"),
    "Sponsor's contact": to_fill("name and address"),
    "Conflicts of interest": to_fill("what members declare, to whom, and how often"),
    "Terms": to_fill("confidentiality, payment, indemnity, and how a member is replaced"),
}
PROCEDURE = {
    "Quorum": to_fill("how many members, and which, must be present"),
    "Voting": to_fill("how the board reaches a decision, and settles a tie"),
    "Sessions": to_fill("who attends the open session, and who the closed one"),
    "Reports": to_fill("how many days before a meeting the board gets them"),
    "Minutes": to_fill("who writes them, and who keeps the closed ones"),
}
OPEN_AND_CLOSED = {
    "Open reports": "They pool the doses, and have no responses and no recommendation.",
    "Closed reports": (
        "They give the results by dose. The board can read one once the statistician has signed "
        "and released it. Between looks, the closed status gives disposition and safety by dose, "
        "and does not compare responses. Each access to closed data is logged."
    ),
    "Limits": (
        "Those who see patients see each one's dose and responses. Roles do not restrict anyone "
        "who can read the database or a backup. A decision is open, and can suggest what a look "
        f"found. {to_fill('who holds the database and its backups')}"
    ),
}
RECORDING = [
    "The board records every decision, even one to continue, before the next look is held.",
    "One member enters the decision, the day of the meeting and the grounds, reads what it will do "
    "to randomization, and signs with their password. Other members can then add their signatures.",
    "The sponsor sees the decision, and gets a letter to file. The grounds are closed.",
    "If a look is redone, the board reads the new report and records its decision again.",
    "A decision that was entered in error is retracted, with a reason. It stays in the record.",
]
AFTERWARDS = to_fill(
    "how many members must sign, how soon the sponsor answers, what happens if it disagrees, and "
    "who tells the investigators, ethics committees and regulators"
)


def remit(protocol: Protocol) -> str:
    return (
        f"The data and safety monitoring board reviews this trial of {compared_doses(protocol)}. "
        "It reads the closed reports, and decides whether the trial continues and which dose is "
        "selected. The design only recommends: the board decides, on all the evidence."
    )


def roles_table() -> Table:
    roles = [role for role in ROLES if role not in OF_NO_TRIAL]
    rows: list[Row] = [
        (
            sentence_case(permission.value)
            + " before its release" * (permission is Permission.SEE_CLOSED),
            *(_granted(role, permission) for role in roles),
        )
        for permission in Permission
        if permission not in ACROSS_TRIALS
    ]
    header = "A person in this role may", *(e.replace("-", " ").capitalize() for e in roles)
    note = (
        "This is the table that the software enforces on everyone who signs in. The roles of "
        f"{joined(OF_NO_TRIAL)} give none of these."
    )
    return Table("What each role may see and do", header, rows, note)


def _granted(role: str, permission: Permission) -> str:
    if permission not in ROLES[role]:
        return "Once unblinded" if role == BLINDED and permission in ONCE_UNBLINDED else "No"
    is_of_patients = permission is not Permission.SEE_PROTOCOL
    return "Own sites" if role == SITE_BOUND and is_of_patients else "Yes"


def meetings_table(protocol: Protocol) -> Table:
    design = protocol.design
    rows: list[Row] = [
        ("First meeting", to_fill("when"), "This charter, the analysis plan and the report shells"),
        ("Safety reviews", to_fill("how often"), "Safety by dose, with no responses and no rule"),
        *(
            (
                f"{look_label(design, place)} look",
                f"When the patients to analyse reach {sizes_text(look)}",
                "The closed report, with the design's recommendation",
            )
            for place, look in enumerate(design.looks)
        ),
    ]
    if protocol.has_alerts:
        rows.append(("After an alert", to_fill("within how many days"), "The closed status"))
    note = "A safety review spends no error, and changes neither when a look is due nor its result."
    return Table("Meetings", ("Meeting", "When", "The board reads"), rows, note, 3)


def alerts_text(protocol: Protocol) -> str | None:
    if not protocol.has_alerts:
        return None
    return (
        "An alert is raised by the entry that crosses a boundary, and whoever made the entry is "
        "not told. The statistician and the board see it when they sign in, and are sent mail if "
        "that is set up. Everyone else learns at most that randomization is paused. The board "
        "needs no look to act, and any decision that comes into force answers the alert. It is "
        "raised again if a further patient has such an event and the count is at the boundary or "
        "past it."
    )


def decisions_table(protocol: Protocol) -> Table:
    closing = (
        "Continue, closing a dose",
        "Nobody more is allocated to that dose, and its patients are still followed. At least two "
        "doses must stay open. A dose that a look put out must be either closed or kept.",
    )
    overriding = "If an interim had recommended a selection, this overrides it."
    rows: list[Row] = [
        (
            "Continue",
            sentences(
                "Randomization goes on, or reopens.", overriding * bool(protocol.design.interims)
            ),
        ),
        (
            "Continue with changes",
            "The same. The changes go into the sponsor's letter, so they must give no result.",
        ),
        *([closing] if len(protocol.arms) > 2 else []),
        ("Pause", "Randomization is refused until the board decides to continue."),
        ("Select a dose", "Randomization stops."),
        ("Select no dose", "Randomization stops."),
    ]
    return Table("What the board can decide", ("Decision", "Effect"), rows, text_columns=2)
