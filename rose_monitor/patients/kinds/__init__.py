"""The kinds of record that hang from an enrollment, each declared in a file of its own.

Rows, cut-offs, date checks, corrections, undoing, history, forms, flags, import and export all loop
over `KINDS`. `Patient` holds these records, so the files here know it only as a type.
"""

from typing import Any

from rose_monitor.patients.kinds.adverse_events.kind import ADVERSE_EVENTS
from rose_monitor.patients.kinds.assessment import ASSESSMENTS
from rose_monitor.patients.kinds.declaration import Kind
from rose_monitor.patients.kinds.dose import DOSES
from rose_monitor.patients.kinds.lab import LABS
from rose_monitor.patients.kinds.listed import ListedKind
from rose_monitor.patients.kinds.measurement import MEASUREMENTS
from rose_monitor.patients.kinds.milestone import MILESTONES
from rose_monitor.patients.kinds.tumour import LESIONS, TUMOUR_SIZES
from rose_monitor.patients.kinds.withdrawal import WITHDRAWALS

KINDS: tuple[Kind[Any], ...] = (
    *(ASSESSMENTS, WITHDRAWALS, MILESTONES, ADVERSE_EVENTS, MEASUREMENTS),
    *(DOSES, LABS, TUMOUR_SIZES, LESIONS),
)
"""In the order in which one change to a patient writes their audit entries."""
LISTED_KINDS: tuple[ListedKind[Any], ...] = tuple(k for k in KINDS if isinstance(k, ListedKind))
FILE_KINDS = {
    kind.file_name or f"{kind.slug}s": kind for kind in LISTED_KINDS if kind.has_own_files
}
"""Those that can be the rows of a file, by the name that an import knows them by."""
