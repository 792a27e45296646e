"""A platform's download is of one assignment. Another lab's notebook in it was not handed in for that lab."""

from collections import defaultdict
from collections.abc import Sequence

from drivelab.classroom.results import Result

_Download = tuple[int, str, str]


def set_aside_misplaced(results: Sequence[Result], run: int) -> list[str]:
    """Take the marks from notebooks that came with another lab's assignment. Returns notes on those of this run.

    Otherwise a lab could be redone after its deadline, or be charged another week's lateness.
    """
    marked = [each for each in results if each.marks]
    uploaders: dict[_Download, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for result in marked:
        if download := _download(result):
            uploaders[download][result.lab_name].add(result.student)
    counts = {download: {lab: len(who) for lab, who in labs.items()} for download, labs in uploaders.items()}
    hosts = {
        (download, lab): _host(lab, own, list(counts.values()))
        for download, own in counts.items()
        for lab in own
    }

    def host_of(result: Result) -> str:
        download = _download(result)
        return (
            hosts[download, result.lab_name] if download and result.owner and not result.owner.by_path else ""
        )

    in_place = {(each.student, each.lab_name, each.made) for each in marked if not host_of(each)}
    new = []
    for result in (each for each in marked if host_of(each)):
        if (result.student, result.lab_name, result.made) in in_place:
            result.status, result.flags = "attachment", []
        else:
            result.status = "other-assignment"
            result.flags = [
                f"other-assignment: it came with {host_of(result)}, and would score {result.score:g}"
            ]
            if result.run == run:
                new.append(f"{result.student} ({result.lab_name})")
        result.marks = {}
    if not new:
        return []
    return [
        f"Work that came with another lab's assignment, and does not count: {', '.join(new)}. "
        "To count it, put its path and its student into who.csv."
    ]


def _download(result: Result) -> _Download | None:
    sender = result.sender
    return (result.run, sender.platform, sender.folder) if sender else None


def _host(lab: str, own: dict[str, int], downloads: Sequence[dict[str, int]]) -> str:
    """The lab that a download is really for, if `lab` has a download of its own without that one. Else ""."""
    for other in sorted(own, key=own.__getitem__, reverse=True):
        if other != lab and own[other] >= own[lab]:
            at_home = (each for each in downloads if each is not own and each.get(lab, 0) >= own[lab])
            if any(2 * each.get(other, 0) <= each[lab] for each in at_home):
                return other
    return ""
