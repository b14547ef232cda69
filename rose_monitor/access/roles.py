"""The one table of who may do what. What is not granted here is denied."""

from enum import Enum


class Permission(Enum):
    """Each value finishes the sentence "Your role does not let you ..."."""

    SEE_PROTOCOL = "see this trial"
    SEE_PATIENTS = "see patients"
    SEE_CENTRAL_READS = "see or enter central reads"
    ENTER_DATA = "enroll patients or enter their data"
    ANSWER_QUERIES = "answer queries"
    RAISE_QUERIES = "raise or close queries"
    IMPORT = "import files"
    SEE_OPEN = "see the trial's status, open reports and decisions"
    OVERSEE = "see the audit trail"
    SEE_CLOSED_STATUS = "see the closed status"
    SEE_RELEASED = "see released reports"
    DECIDE = "record or sign a decision"
    SEE_CLOSED = "see closed data"
    HOLD_LOOKS = "hold or retract a look"
    RELEASE = "release a report"
    CLOSE_TRIAL = "lock, unlock or unblind this trial"
    SEE_PACKAGE = "download the submission package"
    AMEND = "amend this protocol"
    REGISTER = "design or register a trial"
    MANAGE_PEOPLE = "manage people and roles"
    KEEP_ACCOUNT = "look after your own account"
    HOLD_DATABASE = "do what is for those who hold the database"


P = Permission
ROLES: dict[str, set[Permission]] = {
    "coordinator": {P.SEE_PROTOCOL, P.SEE_PATIENTS, P.ENTER_DATA, P.ANSWER_QUERIES},
    "data-manager": {
        *(P.SEE_PROTOCOL, P.SEE_PATIENTS, P.ENTER_DATA, P.ANSWER_QUERIES),
        *(P.RAISE_QUERIES, P.IMPORT, P.SEE_OPEN, P.OVERSEE, P.SEE_CENTRAL_READS),
    },
    "statistician": {
        *(P.SEE_PROTOCOL, P.SEE_PATIENTS, P.SEE_OPEN, P.OVERSEE),
        *(P.SEE_CLOSED_STATUS, P.SEE_RELEASED, P.SEE_CLOSED, P.SEE_CENTRAL_READS),
        *(P.HOLD_LOOKS, P.RELEASE, P.CLOSE_TRIAL, P.SEE_PACKAGE, P.AMEND, P.REGISTER),
    },
    "board": {
        *(P.SEE_PROTOCOL, P.SEE_OPEN, P.OVERSEE),
        *(P.SEE_CLOSED_STATUS, P.SEE_RELEASED, P.DECIDE),
    },
    "sponsor": {P.SEE_PROTOCOL, P.SEE_OPEN},
    "designer": {P.REGISTER},
    "admin": {P.MANAGE_PEOPLE},
}
OF_NO_TRIAL = ("designer", "admin")
"""Every other role is for one trial. A designer is how a server gets its first."""
EVERYONE = {P.KEEP_ACCOUNT}
ACROSS_TRIALS = {P.REGISTER, P.MANAGE_PEOPLE, P.KEEP_ACCOUNT, P.HOLD_DATABASE}
"""These concern no one trial, and a role in any trial gives them."""
SITE_BOUND = "coordinator"
"""This role's permissions reach only the patients of its sites."""
BLINDED = "sponsor"
UNBLINDING = {P.SEE_PATIENTS, P.SEE_CLOSED_STATUS, P.SEE_RELEASED, P.SEE_CLOSED}
"""Nobody has one of these through another role in a trial where they are blinded."""
ONCE_UNBLINDED = {P.SEE_RELEASED, P.SEE_PACKAGE}
"""What the blinded role gains when its trial is unblinded."""
