"""The attributes of results that docs/reference/python.md promises. A release pins no others."""

_PROTOCOL = "trial fingerprint version protocol protocol.design"
ATTRIBUTES = {
    "find_design": "looks looks.n_low looks.n_high looks.boundary looks.decimal_boundary",
    "review_design": (
        "exact meets_targets one_lost exact_alternative worst_in_range robust_alternative"
    ),
    "sensitivity": "p_high enrollment",
    "simulate": "select_high select_low stop_early total_patients",
    "compare": "rose u_met pick_the_winner",
    **dict.fromkeys(("preview", "register", "amend"), _PROTOCOL),
    **dict.fromkeys(("enroll", "randomize"), "patient arm dose"),
    **dict.fromkeys(("outcome", "event", "adverse", "withdraw", "correct"), "changed"),
    "import_file": (
        "added changed unchanged changes earliest_date latest_date partial_dates adverse_events"
    ),
    "status": "enrolled pending due next_look low high",
    "analyze": "analysis analysis.evidence changed_patients retracted",
    "decide": "decision look closes randomization",
    "retract": "retracted",
    **dict.fromkeys(("report", "export"), "path"),
    "verify": "ok head problem",
    **dict.fromkeys(("backup", "restore"), "head"),
    "upgrade": "backup",
    "add_user": "token expires",
    "grant": "person changed",
    "users": "name grants",
}
NOT_RECORDED = (
    "cause field remedy details story reports follow_up recommendation needs_reason sent queue "
    "findings differences kinds still_open alerts review requirements versions"
)
"""Those of results that the record never asks for, such as a refusal, a preview or a transfer."""


def only_documented(results, look):
    """`look` is the JSON of a look, since an analysis is documented as having its fields."""
    promised = {name: {"warnings", *ATTRIBUTES.get(name, "").split()} for name in results}
    promised["analyze"] |= _keys(look, "analysis.") | _keys(look, "analysis.evidence.")
    return {name: [e for e in found if e in promised[name]] for name, found in results.items()}


def _keys(value, prefix):
    if isinstance(value, list):
        return {key for each in value for key in _keys(each, prefix)}
    if not isinstance(value, dict):
        return set()
    below = (_keys(each, f"{prefix}{key}.") for key, each in value.items())
    return {prefix + key for key in value}.union(*below)
