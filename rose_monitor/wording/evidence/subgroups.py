"""Responses by subgroup, in words and as the rows of a forest plot. Closed."""

from dataclasses import dataclass

from rose_monitor.analysis.evidence.model import Contrast, contrast
from rose_monitor.analysis.evidence.other_reader import Responses
from rose_monitor.analysis.evidence.subgroups import factors
from rose_monitor.analysis.looks.model import Analysis, FollowUp
from rose_monitor.arms import PerArm
from rose_monitor.grammar import joined
from rose_monitor.protocol.model import Protocol
from rose_monitor.wording.doses import arm_headings
from rose_monitor.wording.evidence.side_by_side import difference_cell, differences_sentence
from rose_monitor.wording.figures import out_of, signed_points
from rose_monitor.wording.table import Table, sentences

CAUTION = "Subgroups are small and many, so some will differ by chance. None is tested."


@dataclass(frozen=True)
class Subgroup:
    name: str
    arms: PerArm[Responses]
    is_a_level: bool = True

    @property
    def contrast(self) -> Contrast | None:
        return contrast("response", [(e.responders, e.analysed) for e in self.arms.values()])


def subgroup_rows(protocol: Protocol, result: Analysis | FollowUp) -> list[Subgroup]:
    """Everyone, and then each level that has patients. None unless some factor parts them."""
    everyone = PerArm(Responses(each.analysed, each.responders) for each in result.arms.values())
    stored, rows = result.evidence.subgroups if result.evidence else None, []
    for key, factor in factors(protocol).items() if stored else ():
        found = (stored or {})[key]
        levels = [
            Subgroup(f"{factor.label}: {level}", found[level])
            for level in dict.fromkeys([*factor.levels, *found])
            if _has_anyone(found[level])
        ]
        unknown = PerArm(
            Responses(
                each.analysed - sum(level.arms[arm].analysed for level in levels),
                each.responders - sum(level.arms[arm].responders for level in levels),
            )
            for arm, each in everyone.items()
        )
        if levels and _has_anyone(unknown):
            levels.append(Subgroup(f"{factor.label}: not known", unknown, is_a_level=False))
        rows += levels if len(levels) > 1 else []
    return [Subgroup("All analysed", everyone, is_a_level=False), *rows] if rows else []


def subgroups_table(protocol: Protocol, rows: list[Subgroup]) -> Table:
    is_pair = len(protocol.arms) == 2
    cells = [
        (
            each.name,
            *(out_of(arm.responders, arm.analysed) for arm in each.arms.values()),
            *[difference_cell(each.contrast)] * is_pair,
        )
        for each in rows
    ]
    drawn = (
        differences_sentence([rows[0].contrast])
        if is_pair
        else f"Each row plots the exact 95% intervals of the {joined(protocol.arms)} doses, from "
        "the top down."
    )
    header = ("", *arm_headings(protocol), *["Difference (95% CI)"] * is_pair)
    caption = "Responders in each subgroup, by arm as randomized (forest plot)"
    return Table(caption, header, cells, sentences(drawn, CAUTION))


def subgroups_finding(rows: list[Subgroup]) -> str | None:
    """The two subgroups that are furthest apart in what they say of the doses."""
    if not (rows and (overall := rows[0].contrast)):
        return None
    gaps = {
        each.name: found.difference
        for each in rows
        if each.is_a_level and (found := each.contrast) and found.pair == overall.pair
    }
    if len(set(gaps.values())) < 2:
        return None
    (lower, higher), ends = overall.pair, (end(gaps, key=gaps.__getitem__) for end in (min, max))
    least, most = (f"{signed_points(gaps[name])} points ({name})" for name in ends)
    return f"Among the subgroups, {higher} dose less {lower} runs from {least} to {most}."


def _has_anyone(arms: PerArm[Responses]) -> bool:
    return any(each.analysed for each in arms.values())
