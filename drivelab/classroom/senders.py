"""Who handed a file in, as far as its path tells."""

import re
from dataclasses import dataclass

from drivelab.classroom.roster import Roster, Student

_MOODLE = re.compile(r"(?:^|/)([^/]+?)_(\d+)_assignsubmission_\w")
_CANVAS = re.compile(r"(?:^|/)([^\W\d_]*)_(LATE_)?(\d+)_\d{3,}_[^/]+")


@dataclass(frozen=True)
class Sender:
    """What a learning platform wrote into a path: Moodle's participant number, or Canvas's user id."""

    platform: str
    number: str
    name: str
    late: bool = False


def find_sender(path: str) -> Sender | None:
    """The outermost match counts: what lies within it, the student named."""
    moodle, canvas = _MOODLE.search(path), _CANVAS.search(path)
    if canvas and not (moodle and moodle.start() <= canvas.start()):
        return Sender("Canvas", canvas[3], canvas[1], bool(canvas[2]))
    return Sender("Moodle", moodle[2], moodle[1]) if moodle else None


def by_upload(roster: Roster, path: str, sender: Sender | None) -> Student | None:
    """The student whose upload or folder this is. They did not choose that name, so it outranks the notebook."""
    if sender is None:
        folders = (
            roster.find(each, loosely=False)
            for each in path.split("/")[:-1]
            if not each.isdecimal() or len(each) > 2
        )
        return next(filter(None, folders), None)
    found = roster.find(sender.number, loosely=False) if sender.platform == "Canvas" else None
    return found or roster.find(sender.name)


def by_file_name(roster: Roster, path: str) -> Student | None:
    """The one student whose id or name is in the path: the last resort, for a file that does not say."""
    parts = re.sub(r"\.\w+$", "", path).split("/")
    words = [
        word
        for part in parts
        for word in re.split(r"[\s_.-]+", part)
        if len(word) > 2 or not word.isdecimal()
    ]
    found = {roster.find(each, loosely=False) for each in words} | {roster.find(each) for each in parts}
    found.discard(None)
    return found.pop() if len(found) == 1 else None
