"""Whether a look may be held on these patients, and whether it needs a reason."""

from rose_monitor.analysis.looks.history import sizes_wanted
from rose_monitor.analysis.looks.model import LookData
from rose_monitor.analysis.looks.population import Population
from rose_monitor.errors import LookError
from rose_monitor.grammar import count
from rose_monitor.notices import Input, Remedy
from rose_monitor.protocol.model import Protocol


def check_possible(data: LookData, people: Population) -> None:
    """Refuses the looks that no reason can excuse."""
    for arm, analysed in zip(people.arms, people.sizes, strict=True):
        if not analysed and arm not in data.closed:
            raise LookError(
                f"Nobody on the {arm} dose has an outcome to analyse by {data.cutoff}.",
                "Enter outcomes, or use a later cut-off.",
            )
    if data.interim and data.earlier:
        seen = {each.number for each in data.earlier[-1].members if each.role == "analysed"}
        if all(each.number in seen for each in people.members if each.role == "analysed"):
            raise LookError(
                "This interim has no new patients since the last one.", "Wait for more outcomes."
            )


def waived_guards(protocol: Protocol, data: LookData, people: Population) -> tuple[str, ...]:
    """What the look's reason sets aside. With no reason, any of it refuses the look."""
    check_possible(data, people)
    found = guards(protocol, data, people)
    if found and not data.latest_reason:
        raise LookError(
            " ".join(found),
            Remedy("To hold it anyway give {}, which is recorded as a deviation.", Input("reason")),
        )
    return tuple(found)


def skipped_interims(protocol: Protocol, data: LookData) -> list[int]:
    held = {look.interim for look in data.earlier}
    before = data.interim - 1 if data.interim else len(protocol.design.interims)
    return [number for number in range(1, before + 1) if number not in held]


def guards(protocol: Protocol, data: LookData, people: Population) -> list[str]:
    """What about this look needs a reason."""
    if data.standing_selection and not data.interim:
        return []  # It only closes a trial that has selected.
    concerns = []
    if needed := sum(people.shortfall(sizes_wanted(protocol, data.interim, data.closed))):
        concerns.append(f"The look is not due: it needs {count(needed, 'more outcome')}.")
    pending = sum(each.arm not in data.closed for each in people.with_outcome("pending"))
    if pending and not data.interim:
        concerns.append(f"The final look would leave out {count(pending, 'pending patient')}.")
    last_held = data.earlier[-1].interim if data.earlier else None
    for number in skipped_interims(protocol, data):
        if number > (last_held or 0):
            concerns.append(f"It skips planned interim {number}.")
    return concerns
