"""From the results of campaigns to the lines that the scorer prints."""

from collections import Counter

from .campaigns import Result
from .faults import Fault
from .suite import AREAS, area


def ratio(count: int, total: int) -> str:
    return f"{count / total:.2f}" if total else "none"


def single_faults(results: dict[Fault, Result], healthy: Result) -> list[str]:
    caught = {fault: len(result.findings) for fault, result in results.items() if result.status == 1}
    refused = [fault for fault, result in results.items() if result.status not in (0, 1)]
    excused = [fault for fault, it in results.items() if it.status == 0 and it.profile != healthy.profile]
    spread = sorted(Counter(caught.values()).items())
    return [
        f"One fault: {len(results)} builds",
        f"  faults caught: {len(caught)}; too broken for a campaign: {len(refused)} more",
        f"  findings per fault: {ratio(sum(caught.values()), len(caught))},"
        f" at most {max(caught.values(), default=0)}",
        "  faults by number of findings: " + ", ".join(f"{faults} with {n}" for n, faults in spread),
        *(f"    {count} findings: {fault}" for fault, count in caught.items() if count > 2),
        f"  exit 0 although the probe saw a fault: {len(excused)}",
        *(f"    {fault}" for fault in excused),
    ]


def without_a_finding(result: Result) -> list[str]:
    """The sampled faults that are left when each finding stands for one that its repro shows."""
    owners: dict[int, str] = {}

    def assign(fault: str, tried: set[int]) -> bool:
        for number, finding in enumerate(result.findings):
            if fault in finding.faults and number not in tried:
                tried.add(number)
                if number not in owners or assign(owners[number], tried):
                    owners[number] = fault
                    return True
        return False

    return [fault for fault in result.sampled if not assign(fault, set())]


def several_faults(results: dict[str, Result], size: int) -> list[str]:
    sampled = sum(len(result.sampled) for result in results.values())
    findings = sum(len(result.findings) for result in results.values())
    merged = [(name, fault) for name, result in results.items() for fault in without_a_finding(result)]
    return [
        f"{size} faults: {len(results)} builds",
        f"  faults sampled: {sampled}; findings: {findings}",
        f"  findings per fault: {ratio(findings, sampled)}",
        f"  faults merged into another's finding: {len(merged)} of {sampled}",
        *(f"    {fault} in {name}" for name, fault in merged),
    ]


def new_faults(title: str, results: dict[Fault, Result]) -> list[str]:
    def is_reported(fault: Fault, result: Result) -> bool:
        return any(fault.name in finding.faults and not finding.known for finding in result.findings)

    sampled = {fault: it for fault, it in results.items() if fault.name in it.sampled}
    accepted = [fault for fault, result in sampled.items() if not is_reported(fault, result)]
    unseen = [fault for fault, it in results.items() if it.status == 0 and fault not in sampled]
    return [
        f"A new fault, {title}: {len(results)} builds",
        f"  exit 0: {sum(result.status == 0 for result in results.values())}",
        f"  sampled, but leading no new finding: {len(accepted)} of {len(sampled)}",
        *(f"    {fault}" for fault in accepted),
        f"  exit 0 with no sample of it: {len(unseen)}",
        *(f"    {fault}" for fault in unseen),
    ]


def beside_the_suite(results: dict[Fault, Result], by_suite: set[Fault]) -> list[str]:
    """A build that is too broken for a campaign counts as caught, since its run does not pass."""
    by_luadiff = {fault for fault, result in results.items() if result.status != 0}

    def row(name: str, faults: set[Fault]) -> str:
        return f"  {name:16}{len(faults):7}{len(faults & by_suite):7}{len(faults & by_luadiff):9}"

    return [
        f"{'Faults caught':18}{'faults':>7}{'suite':>7}{'luadiff':>9}",
        *(row(name, {fault for fault in results if area(fault) == name}) for name in AREAS),
        row("All", set(results)),
        f"  only by luadiff: {len(by_luadiff - by_suite)}; only by the suite: {len(by_suite - by_luadiff)}",
        *(f"    {fault}" for fault in sorted(by_suite - by_luadiff)),
    ]
