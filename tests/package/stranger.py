"""Recomputes a justification's figures from its package, as someone without rose-monitor would.

It reads only the zip and imports nothing of ours. Each figure is worked out as the justification's
methods and the dictionary describe it, and is looked for in the Word file's tables.
"""

import csv
import io
import json
import re
from collections import Counter
from datetime import date
from fractions import Fraction
from itertools import pairwise, product
from statistics import median
from xml.etree import ElementTree
from zipfile import ZipFile

import numpy as np
from scipy import optimize, stats

W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
MONTH = 365.25 / 12
OF_NO_FIGURES = "Deaths, by dose|Serious adverse events|Decisions recorded|Updates held|The terms"
"""Listings, which repeat the records."""


class Package:
    def __init__(self, file):
        with ZipFile(file) as archive:
            self.files = {name: archive.read(name) for name in archive.namelist()}
        self.protocol = json.loads(self.files[self.rows("record/protocols")[-1]["file"]])
        self.adsl = self.rows("data/adsl")
        self.arms = [arm for _, arm in sorted({(e["TRT01PN"], e["ARMCD"]) for e in self.adsl})]
        self.doses = [self.protocol["arms"][arm] for arm in self.arms]
        with ZipFile(io.BytesIO(self.files["justification.docx"])) as word:
            self.body = ElementTree.fromstring(word.read("word/document.xml"))[0]
        self.text = " ".join(map(words, self.body.iter(f"{W}p")))

    def rows(self, name, **wanted):
        text = self.files[f"{name}.csv"].decode("utf-8-sig")
        return where(csv.DictReader(io.StringIO(text)), **wanted)

    def by(self, column, rows):
        return [where(rows, **{column: dose}) for dose in self.doses]

    @property
    def randomized(self):
        return self.by("TRT01P", where(self.adsl, ITTFL="Y"))

    @property
    def treated(self):
        return self.by("TRT01A", where(self.adsl, SAFFL="Y"))

    def printed(self):
        """Each row of figures in a table: its caption, its label and its numbers as text."""
        caption = ""
        for block in self.body:
            if block.tag == f"{W}p":
                caption = words(block)
            elif caption.startswith("Table") and not re.search(OF_NO_FIGURES, caption):
                for row in block.iter(f"{W}tr"):
                    label, *cells = (words(cell) for cell in row.iter(f"{W}tc"))
                    text = re.sub(r"\d{4}-\d\d-\d\d|(?<=\d),(?=\d)", "", " ".join(cells))
                    numbers = re.findall(r"-?\b\d+\.?\d*|not reached", text.replace("−", "-"))
                    if numbers and row.find(f".//{W}tblHeader") is None:
                        yield caption, label, numbers

    def unexplained(self, *parts):
        """The printed rows that none of these recomputed rows agrees with."""
        found = [(label.lower(), flat(values)) for part in parts for label, values in part(self)]
        return [
            (caption, label, numbers)
            for caption, label, numbers in self.printed()
            if not any(e in label.lower() and agree(numbers, values) for e, values in found)
        ]


def words(element):
    return "".join(each.text or "" for each in element.iter(f"{W}t")).replace("\xa0", " ")


def where(rows, **wanted):
    return [row for row in rows if all(row[name] == value for name, value in wanted.items())]


def ids(rows):
    return {row["USUBJID"] for row in rows}


def values(rows, column):
    return [float(row[column]) for row in rows if row[column]]


def day(text):
    return date.fromisoformat(text).toordinal()


def flat(nested):
    is_nested = isinstance(nested, list | tuple | np.ndarray)
    return [value for each in nested for value in flat(each)] if is_nested else [nested]


def agree(printed, computed):
    """To the last digit that is printed. None is a time that is not reached."""

    def is_close(text, value):
        if text == "not reached" or value is None:
            return text == "not reached" and value is None
        return abs(float(text) - value) <= 0.5001 * 10 ** -len(text.partition(".")[2])

    return len(printed) == len(computed) and all(map(is_close, printed, computed))


def exact_interval(x, n):
    return [100 * end for end in stats.binomtest(x, n).proportion_ci()]


def newcombe(low, high):
    (p1, l1, u1), (p2, l2, u2) = (
        (x / n, *stats.binomtest(x, n).proportion_ci(method="wilson")) for x, n in (low, high)
    )
    gain = p2 - p1
    return 100 * np.array(
        [gain, gain - np.hypot(p2 - l2, u1 - p1), gain + np.hypot(u2 - p2, p1 - l1)]
    )


def shares(label, having, among):
    """Patients on each dose, in each way that a table sets them out."""
    pairs = [(len(ids(having) & ids(own)), len(ids(own))) for own in among]
    yield label, [x for x, _ in pairs]
    yield label, pairs
    if all(n for _, n in pairs):
        for cells in [(x, 100 * x / n) for x, n in pairs], [(x, n, 100 * x / n) for x, n in pairs]:
            yield label, cells
            yield label, [cells, newcombe(pairs[0], pairs[-1])]


def spread(numbers):
    return median(numbers), min(numbers), max(numbers)


def kaplan_meier(times):
    """From (days, is_event): each event's day, the estimate, and its log-log interval."""
    survival, variance, steps = Fraction(1), 0, []
    for days, events in sorted(Counter(days for days, is_event in times if is_event).items()):
        at_risk = sum(each >= days for each, _ in times)
        survival *= Fraction(at_risk - events, at_risk)
        band = []
        if survival:
            variance += events / at_risk / (at_risk - events)
            reach = np.exp(stats.norm.ppf(0.975) * variance**0.5 / -np.log(float(survival)))
            band = [float(survival) ** reach, float(survival) ** (1 / reach)]
        steps.append((days, survival, band))
    return steps


def median_time(steps):
    reached = next((days for days, survival, _ in steps if survival <= 0.5), None)
    passed = next((days for days, survival, _ in steps if survival < 0.5), reached)
    return reached and (reached + passed) / 2


def estimate_on(steps, days):
    _, survival, band = [(0, 1, []), *(each for each in steps if each[0] <= days)][-1]
    return 100 * np.array([float(survival), *band])


def conduct(package):
    adsl, randomized = package.adsl, package.randomized
    yield "patients", list(map(len, randomized))
    yield from shares("ended treatment", [e for e in adsl if e["EOTDT"]], randomized)
    yield from shares("withdrew", where(adsl, WDFL="Y"), randomized)
    for column in "DCTREAS", "DCSREAS":
        for reason in {e[column] for e in adsl} - {""}:
            yield from shares(reason, where(adsl, **{column: reason}), randomized)
    for site in {e["SITEID"] for e in adsl}:
        own = where(adsl, SITEID=site)
        yield site, [len(own), 100 * len(own) / len(adsl), len(where(own, OUTCOME="pending"))]
    recorded = {
        "outcome": [e for e in adsl if e["OUTCOME"] != "pending"],
        "toxicity": [e for e in adsl if e["TOXFL"]],
        "enrollment date": [e for e in adsl if e["ENRLDT"]],
        "site": [e for e in adsl if e["SITEID"]],
        "dosing": package.rows("data/adex"),
        "tumour size": [e for e in package.rows("data/adtr") if e["PCHG"]],
    }
    for measure in package.protocol.get("measures", ()):
        recorded[measure["label"]] = package.rows("data/adqs", PARAMCD=measure["id"])
    for label, rows in recorded.items():
        n, x = len(adsl), len(ids(rows))
        yield label, [n, x, 100 * x / n, n - x]
    for name, levels in package.protocol["strata"].items():
        yield name, [sum(bool(e[name.upper()]) for e in own) for own in randomized]
        for level in levels:
            yield from shares(level, where(adsl, **{name.upper(): level}), randomized)


def measures(package):
    for measure in package.protocol.get("measures", ()):
        rows = package.rows("data/adqs", PARAMCD=measure["id"], ANL01FL="Y")
        is_as_treated = measure["role"] in ("tolerability", "exposure")
        arms = package.by("TRT01A" if is_as_treated else "TRT01P", rows)
        yield measure["label"], list(map(len, arms))
        yield from shares(measure["label"], where(rows, AVALC="yes"), arms)
        for level in measure["levels"]:
            yield from shares(level, where(rows, AVALC=level), arms)
        if measure["kind"] == "number":
            yield "median", [np.percentile(values(own, "AVAL"), [50, 25, 75]) for own in arms]
            yield "range", [spread(values(own, "AVAL"))[1:] for own in arms]


def responses(package):
    rows = package.rows("data/adrs", PARAMCD="RSP")
    analysed, responders = package.by("TRT01P", rows), where(rows, AVALC="Y")
    pairs = [(len(where(own, AVALC="Y")), len(own)) for own in analysed]
    for label in "objective response", "responders", "all analysed":
        yield from shares(label, responders, analysed)
    yield "analysed", list(map(len, analysed))
    yield "rate", [100 * x / n for x, n in pairs]
    yield "interval", [exact_interval(*each) for each in pairs]
    yield from shares("pending", where(package.adsl, ROLE="awaited"), package.randomized)
    best = [e for e in package.rows("data/adrs", PARAMCD="BOR") if e["USUBJID"] in ids(rows)]
    for category in "CR", "PR", "SD", "PD":
        yield from shares(f"({category})", where(best, AVALC=category), analysed)
    controlled = [e for e in best if e["AVALC"] in ("CR", "PR", "SD")]
    yield from shares("disease control", controlled, analysed)
    yield "interval", [exact_interval(len(ids(controlled) & ids(e)), len(e)) for e in analysed]
    months = [np.array(values(own, "TTRD")) / MONTH for own in package.randomized]
    yield "first response", list(map(len, months))
    yield "median", [spread(each) for each in months if len(each)]
    factors = {name: name for name in package.protocol["strata"]}
    factors |= {
        e["label"]: e["id"] for e in package.protocol.get("measures", ()) if e["kind"] != "number"
    }
    for label, name in factors.items():
        for level in {e.get(name.upper()) for e in package.adsl} - {None, ""}:
            group = ids(where(package.adsl, **{name.upper(): level}))
            among = [[e for e in own if e["USUBJID"] in group] for own in analysed]
            yield from shares(f"{label}: {level}", responders, among)


def tumours(package):
    best = {}
    for patient in ids(sums := package.rows("data/adtr", PARAMCD="SUMDIAM")):
        own = where(sums, USUBJID=patient)
        if later := values([e for e in own if e["PCHG"]], "AVAL"):
            (baseline,) = values(where(own, ABLFL="Y"), "AVAL")
            best[patient] = round(100 * (min(later) / baseline - 1), 9)
    measured = [[e for e in own if e["USUBJID"] in best] for own in package.randomized]
    yield "with a baseline", list(map(len, measured))
    yield "median best", [median(best[each] for each in ids(own)) for own in measured]
    shrunk = [e for e in package.adsl if best.get(e["USUBJID"], 0) <= -30]
    yield from shares("smaller by 30%", shrunk, measured)


def durability(package):
    names = {"DOR": "duration of response", "PFS": "progression-free", "OS": "overall survival"}
    for code, name in names.items():
        rows = package.rows("data/adtte", PARAMCD=code)
        arms = package.by("TRT01P", rows)
        yield from shares("died", where(rows, CNSR="0"), arms)
        times = [[(int(e["AVAL"]), e["CNSR"] == "0") for e in own] for own in arms]
        curves = list(map(kaplan_meier, times))
        reverse = [kaplan_meier([(days, not is_event) for days, is_event in e]) for e in times]
        yield name, [(days := median_time(each)) and days / MONTH for each in curves]
        for label, of in ("median", curves), ("follow-up", reverse):
            yield label, [(days := median_time(each)) and (days / MONTH, days) for each in of]
        ends = [
            next((days / MONTH for days, _, band in each if band and band[end] <= 0.5), None)
            for each, end in product(curves, (0, 1))
        ]
        yield "interval", ends
        for months in 6, 12:
            yield f"at {months} months", [estimate_on(each, months * MONTH) for each in curves]


def dosing(package):
    plan, rows = package.protocol["dosing"], package.rows("data/adex")
    arms, cutoff = [], day(package.adsl[0]["DCUTDT"])
    for arm, treated in zip(package.arms, package.treated, strict=True):
        full, own = float(plan["amounts"][arm]), []
        for patient in ids(treated) & ids(rows):
            given = {  # The made-up trials dose daily.
                each: float(row["AVAL"])
                for row in where(rows, USUBJID=patient)
                if row["ASTDT"]
                for each in range(day(row["ASTDT"]), day(row["AENDT"]) + 1)
            }
            days = [given.get(each, 0) for each in range(min(given), min(max(given), cutoff) + 1)]
            taken = [(number, amount) for number, amount in enumerate(days, 1) if amount]
            cuts = [n for (_, was), (n, now) in pairwise(taken) if now < was]
            gaps = [number for number, amount in enumerate(days, 1) if not amount]
            own.append(
                {"USUBJID": patient, "days": [each >= full for each in days], "cuts": cuts}
                | {"gaps": gaps, "intensity": 100 * sum(days) / full / len(days)}
                | {"change": min(cuts + gaps, default=None)}
            )
        arms.append(own)
    everyone = flat(arms)
    yield "dosing recorded", list(map(len, arms))
    yield "days of treatment", [spread([len(e["days"]) for e in own]) for own in arms]
    yield "intensity", [median(e["intensity"] for e in own) for own in arms]
    yield from shares("below 80%", [e for e in everyone if e["intensity"] < 80], arms)
    yield from shares("interrupted", [e for e in everyone if e["gaps"]], arms)
    yield from shares("reduced", [e for e in everyone if e["cuts"]], arms)
    changes = ([e["change"] for e in own if e["change"]] for own in arms)
    yield "its day", [spread(each) for each in changes if each]
    times = ([(e["change"] or len(e["days"]), e["change"]) for e in own] for own in arms)
    yield "by day 90", [_complement(*estimate_on(kaplan_meier(e), 90)) for e in times]
    for number in 30, 90, 180:
        still_on = [[e for e in own if len(e["days"]) >= number] for own in arms]
        on_full = [e for e in flat(still_on) if e["days"][number - 1]]
        yield from shares(f"day {number}", on_full, still_on)


def _complement(estimate, *interval):
    return 100 - estimate, [100 - end for end in reversed(interval)]


def safety(package):
    adsl, treated, events = package.adsl, package.treated, package.rows("data/adae", TRTEMFL="Y")
    severe = [e for e in events if e["ATOXGR"] >= "3"]
    related = [e for e in events if e["AEREL"] != "N"]
    kinds = {
        "any adverse event": events,
        "grade 3 or worse event": severe,
        "treatment-related": [e for e in severe if e in related],
        "serious": where(events, AESER="Y"),
        "interrupted": [e for e in events if "interrupted" in e["AEACN"]],
        "reduced": [e for e in events if "reduced" in e["AEACN"]],
        "stopped": [e for e in events if "discontinued" in e["AEACN"]],
        "fatal": where(events, ATOXGR="5") + where(events, AEOUT="fatal"),
        "any such event": where(events, PERSFL="Y"),
    }
    kinds |= {term: where(events, AEDECOD=term) for term in {e["AEDECOD"] for e in events}}
    yield "treated", list(map(len, treated))
    for label, such in kinds.items():
        yield from shares(label, such, treated)
        yield label, [_rate(such, own) for own in treated]
    yield from shares("treatment-related", where(related, ATOXGR="5"), treated)
    for term in {e["AEDECOD"] for e in events}:
        yield from shares(term, where(events, AEDECOD=term, PERSFL="Y"), treated)
        worst = [Counter(_worst(own).values()) for own in package.by("TRT01A", kinds[term])]
        any_grade = [
            (e.total(), 100 * e.total() / len(own)) for e, own in zip(worst, treated, strict=True)
        ]
        yield term, [(x, [e[g] for g in "12345"]) for x, e in zip(any_grade, worst, strict=True)]
    groups = {"any event": {}} | {e[c]: {c: e[c]} for e in events for c in ("AEDECOD", "AEBODSYS")}
    for (label, wanted), among in product(groups.items(), (events, related)):
        having = ids(such := where(among, **wanted)), ids(e for e in such if e in severe)
        counts = ((len(ids(own) & each), len(own)) for own in treated for each in having)
        yield label, [(x, 100 * x / n) for x, n in counts]
    yield from shares("death", where(adsl, DTHFL="Y"), treated)
    for label, period in ("on treatment",) * 2, ("within 30", "soon after"), ("later",) * 2:
        yield from shares(label, where(adsl, DTHPER=period), treated)
    for cause in {e["DTHCAUS"] for e in adsl} - {""}:
        yield from shares(cause, where(adsl, DTHCAUS=cause), treated)
    known = [[e for e in own if e["TOXFL"]] for own in treated]
    yield "toxicity known", list(map(len, known))
    yield from shares("toxicity", where(adsl, TOXFL="Y"), known)
    if rule := package.protocol["toxicity"]:
        lines = zip(package.arms, known, strict=True)
        yield "would stop", [rule[arm]["counts"][len(own) - 1] for arm, own in lines]


def _worst(events):
    return {e["USUBJID"]: e["ATOXGR"] for e in sorted(events, key=lambda e: e["ATOXGR"])}


def _rate(events, treated):
    patients = days = 0
    for each in treated:
        onsets = [e["ASTDT"] for e in where(events, USUBJID=each["USUBJID"])]
        patients += any(onset <= each["SAFENDT"] for onset in onsets)
        days += max(1, day(min([*onsets, each["SAFENDT"]])) - day(each["TRTSDT"]) + 1)
    return patients, days / 365.25, patients / days * 365.25


def watches(package):
    first_dose = {e["USUBJID"]: day(e["TRTSDT"]) for e in flat(package.treated)}
    for watch in package.protocol["watches"]:
        such = [e for e in package.rows("data/adae") if watch["plan"]["id"] in e["AESI"].split()]
        yield from shares("patients", such, package.treated)
        yield from shares("serious", where(such, AESER="Y"), package.treated)
        lines = zip(package.arms, package.treated, strict=True)
        yield "alert", [watch["lines"][arm]["counts"][len(own) - 1] for arm, own in lines]
        arms = package.by("TRT01A", such)
        onsets = (
            [
                min(day(e["ASTDT"]) for e in where(own, USUBJID=p)) - first_dose[p] + 1
                for p in ids(own)
            ]
            for own in arms
        )
        yield "first onset", [spread(each) for each in onsets if each]
        for grade in "12345":
            yield f"grade {grade}", [[*_worst(own).values()].count(grade) for own in arms]
        for outcome in {e["AEOUT"] for e in such} - {""}:
            yield from shares(outcome, where(such, AEOUT=outcome), package.treated)


def labs(package):
    rows = package.rows("data/adlb")
    later = where(rows, ANL01FL="Y")
    enzymes, bilirubin = (where(later, PARCAT1=each) for each in ("transaminase", "bilirubin"))
    tested = package.by("TRT01A", [e for e in enzymes if e["USUBJID"] in ids(bilirubin)])
    raised = [e for e in enzymes if float(e["R2ANRHI"] or 0) >= 3]
    yellow = [e for e in bilirubin if float(e["R2ANRHI"] or 0) >= 2]
    yield "and bilirubin", [len(ids(own)) for own in tested]
    yield from shares("3 times", raised, tested)
    yield from shares("2 times", yellow, tested)
    yield from shares("both", [e for e in raised if e["USUBJID"] in ids(yellow)], tested)
    for test in {e["PARAM"] for e in later}:
        own, first = where(later, PARAM=test), where(rows, PARAM=test, ABLFL="Y")
        arms, baseline = package.by("TRT01A", own), {e["USUBJID"]: e["ANRIND"] for e in first}
        yield test, [len(ids(each)) for each in arms]
        for side in "above", "below":
            newly = [e for e in where(own, ANRIND=side) if baseline.get(e["USUBJID"]) != side]
            yield from shares(f"newly {side}", newly, arms)
        shifts = {
            patient: (
                baseline.get(patient),
                *sorted({e["ANRIND"] for e in where(own, USUBJID=patient)} - {"normal"}),
            )
            for patient in ids(own)
        }
        for shift in set(shifts.values()):
            yield from shares("", [e for e in own if shifts[e["USUBJID"]] == shift], arms)


def _exposed(package):
    responded = {e["USUBJID"]: e["AVALC"] == "Y" for e in package.rows("data/adrs", PARAMCD="RSP")}
    rows = package.rows("data/adqs", PARCAT1="exposure", ANL01FL="Y")
    return [e | {"responded": responded[e["USUBJID"]]} for e in rows if e["USUBJID"] in responded]


def exposure(package):
    rows = _exposed(package)
    cuts = np.quantile(values(rows, "AVAL"), [1 / 3, 2 / 3]) + 1e-9
    thirds = [[e for e in rows if sum(float(e["AVAL"]) > cuts) == place] for place in range(3)]
    yield rows[0]["PARAM"], [spread(values(each, "AVAL"))[1:] for each in thirds]
    yield from shares("response", where(rows, responded=True), thirds)
    yield from shares("treatment-related", where(package.adsl, TOXFL="Y"), thirds)


def odds_ratio(package):
    """Of response, for a doubling of exposure."""
    rows = _exposed(package)
    x, y = np.log2(values(rows, "AVAL")), np.array([each["responded"] for each in rows])

    def score(line):
        misses = y - 1 / (1 + np.exp(-line[0] - line[1] * (x - x.mean())))
        return misses.sum(), misses @ x

    return np.exp(optimize.fsolve(score, [0, 0])[1])


def held_looks(package):
    """By name: the boundary, each arm's responders and analysed, and its patients excluded."""
    rows, found = package.rows("record/looks"), {}
    for name in dict.fromkeys(each["LOOK"] for each in rows):
        arms = [where(rows, LOOK=name, ARMCD=arm) for arm in package.arms]
        analysed = [where(own, ROLE="analysed") for own in arms]
        found[name] = (
            Fraction(arms[0][0]["BOUNDARY"]),
            [(len(where(own, OUTCOME="responder")), len(own)) for own in analysed],
            [len(where(own, ROLE="excluded")) for own in arms],
        )
    return found


def looks(package):
    def result(boundary, pairs):
        rates = [100 * x / n for x, n in pairs]
        return [pairs, [rates[1] - rates[0]] * (len(pairs) == 2), 100 * float(boundary)]

    for each in package.protocol["design"]["looks"]:
        sizes = [each[f"n_{arm}"] for arm in package.arms]
        yield "planned for this look", sizes
        for name in "interim", "final":
            yield name, [sizes, sum(sizes), 100 * float(each["decimal_boundary"])]
    for name, (boundary, pairs, _) in held_looks(package).items():
        yield name, result(boundary, pairs)
    boundary, pairs, excluded = [*held_looks(package).values()][-1]
    yield "as held", result(boundary, pairs)
    counted = [(x, n + more) for (x, n), more in zip(pairs, excluded, strict=True)]
    yield "as non-responders", result(boundary, counted)


def selecting_high(stages, rates):
    """Of two doses, by enumeration: its chance, and the high dose's mean rate when it happens."""
    going, so_far, chance, summed = np.ones((1, 1)), (0, 0), 0, 0
    for boundary, (n_low, n_high) in stages:
        for axis, more in enumerate((n_low - so_far[0], n_high - so_far[1])):
            added = stats.binom.pmf(range(more + 1), more, rates[axis])
            going = np.apply_along_axis(np.convolve, axis, going, added)
        for low, high in product(range(n_low + 1), range(n_high + 1)):
            if Fraction(high, n_high) - Fraction(low, n_low) > boundary:
                chance, summed = (
                    chance + going[low, high],
                    summed + going[low, high] * high / n_high,
                )
                going[low, high] = 0
        so_far = n_low, n_high
    return chance, summed / chance


def _as_held(package):
    return [(b, [n for _, n in pairs]) for b, pairs, _ in held_looks(package).values()]


def correct_selection(package):
    design = package.protocol["design"]
    plan, rate = design["plan"], design["plan"]["p_high"]
    planned = [
        (Fraction(e["decimal_boundary"]), (e["n_low"], e["n_high"])) for e in design["looks"]
    ]
    yield "target", [plan["pcs_low"], plan["pcs_high"]]
    for label, stages in ("planned", planned), ("attained", _as_held(package)):
        equal, better = (selecting_high(stages, (e, rate))[0] for e in (rate, rate - plan["delta"]))
        yield label, [1 - equal, better]


def adjusted_rate(package):
    """Of the high dose: the observed rate less its bias, were the observed rates true."""
    rates = [x / n for x, n in [*held_looks(package).values()][-1][1]]
    return 2 * rates[1] - selecting_high(_as_held(package), rates)[1]


EVERY_PART = (
    *(conduct, measures, responses, tumours, durability, dosing, safety, watches, labs, exposure),
    *(looks, correct_selection),
)
