"""What a learning platform wrote into the path of an upload. The student did not choose that part."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime

from drivelab.classroom.people import CANVAS_ID, Roster

_MOODLE = re.compile(r"(?P<name>.+?)(?:_(?P<number>\d+))?_assignsubmission_[a-z]+(?:_.*)?")
_BLACKBOARD = re.compile(r"(?P<head>.+?_.+?)_(?:attempt|poging|versuch|intento|tentative)_"
                         r"(?P<time>\d{4}(?:-\d\d){5})(?P<rest>_.+|\.txt)", re.IGNORECASE)  # fmt: skip
_BRIGHTSPACE = re.compile(r"(?P<number>\d+)-\d+ - (?P<name>.+?) ?- (?P<time>[^-]*?\b\d{4}\b[^-]*?)(?: - .+)?")
_CANVAS = re.compile(
    r"(?P<stem>(?:(?P<name>\w*?)_)??(?P<late>LATE_)?(?:(?P<number>[1-9]\d*)|anon_(?P<anonymous>[A-Za-z0-9]{5}))"
    r"_(?:(?P<attachment>[1-9]\d*)_|(?=(?:text|link)\.html$))).+"
)
_OWN_WORDING = re.compile(
    r"(^|_)(lab|lr|лаб|лр|work|report|отч[её]т|variant|вариант|task|hw)[^\W\d]{0,9}\d*(_|$)"
)
_DATE = re.compile(r"20[2-9]\d([01]\d[0-3]\d)?|[0-3]?\d[01]\d20[2-9]\d")
_GITHUB_DOWNLOAD = re.compile(r"(?P<assignment>.+)-submissions(\.zip)?")
_TIMES = ("%b %d, %Y %I%M %p", "%d %B, %Y %I%M %p", "%d %B %Y %I%M %p", "%d %b %Y %H%M", "%d %B %Y %H%M")


@dataclass(frozen=True)
class Sender:
    """`number` is Moodle's for a participant or a group, or Canvas's or Brightspace's for a user."""

    platform: str
    folder: str  # of the download, within what was graded
    number: str = ""
    name: str = ""
    login: str = ""
    time: str = ""  # of the upload, where the platform gives one; it sorts
    late: bool = False
    stem: str = ""  # how the name of a feedback file must start

    @property
    def label(self) -> str:
        return self.login or "_".join(filter(None, (self.name, self.number)))


def find_senders(paths: Sequence[str], known: Roster, receipts: Mapping[str, str]) -> dict[str, Sender]:
    """The sender of each path that has one. The outermost counts: what lies within it, the student named.

    `known` are the people of the roster and the gradebook. `receipts` holds the text of Blackboard's, by path.
    """
    children = defaultdict(set)
    for path in paths:
        parts = path.split("/")
        for depth, part in enumerate(parts):
            is_folder = depth < len(parts) - 1 and not part.lower().endswith(".zip")
            children["/".join(parts[:depth])].add(part + "/" if is_folder else part)
    found: dict[tuple[str, str], Sender] = {}
    for folder, names in children.items():
        senders = _github(folder, names, known) | _canvas(folder, names, known)
        for name in names:
            part = name.rstrip("/")[:400]
            if sender := _moodle(folder, part) or _brightspace(folder, part):
                senders[name] = sender
        senders |= _blackboard(folder, names, known, receipts)
        found |= {(folder, name.rstrip("/")): sender for name, sender in senders.items()}
    by_path = {}
    for path in paths:
        parts = path.split("/")
        for depth, part in enumerate(parts):
            if sender := found.get(("/".join(parts[:depth]), part)):
                by_path[path] = sender
                break
            if _is_own_folder(part, known):
                break
    return by_path


def _is_own_folder(name: str, known: Roster) -> bool:
    return not (name.isdecimal() and len(name) < 3) and bool(known.with_id(name) or known.named(name))


def is_receipt(path: str) -> bool:
    found = _BLACKBOARD.fullmatch(path.rpartition("/")[2][:400])
    return bool(found and found["rest"] == ".txt")


def _moodle(folder: str, part: str) -> Sender | None:
    found = _MOODLE.fullmatch(part)
    return Sender("Moodle", folder, found["number"] or "", found["name"]) if found else None


def _brightspace(folder: str, part: str) -> Sender | None:
    if not (found := _BRIGHTSPACE.fullmatch(part)):
        return None
    time = ""
    for layout in _TIMES:
        with suppress(ValueError):
            time = datetime.strptime(found["time"].replace("_", "").strip(), layout).isoformat()
    return Sender("Brightspace", folder, found["number"], found["name"], time=time)


def _blackboard(
    folder: str, names: set[str], known: Roster, receipts: Mapping[str, str]
) -> dict[str, Sender]:
    """The assignment's name and the username may both hold underscores."""
    matches = {name: found for name in names if (found := _BLACKBOARD.fullmatch(name.rstrip("/")[:400]))}
    heads = {found["head"] for found in matches.values()}
    logins = _after_common_start(heads, "_", lambda login: bool(known.with_login(login)))
    senders = {}
    for name, found in matches.items():
        receipt = receipts.get(f"{folder}/{found.string[: found.start('rest')]}.txt".lstrip("/"), "")
        stated = re.match(r"\W*\w+: (.{1,200}) \((\S{1,200})\)\s*\n", receipt)
        if stated and found["head"].endswith(f"_{stated[2]}"):
            senders[name] = Sender("Blackboard", folder, name=stated[1], login=stated[2], time=found["time"])
        else:
            login = logins.get(found["head"], found["head"].rpartition("_")[2])
            senders[name] = Sender("Blackboard", folder, login=login, time=found["time"])
    return senders


def _github(folder: str, names: set[str], known: Roster) -> dict[str, Sender]:
    """GitHub Classroom's repositories are folders named assignment-username."""
    repositories = {
        name[:-1] for name in names if name.endswith("/") and not _is_own_folder(name[:-1], known)
    }
    logins = _after_common_start(
        repositories,
        "-",
        lambda login: not (login.isdecimal() and len(login) < 3) and bool(known.with_login(login)),
    )
    if not logins and (download := _GITHUB_DOWNLOAD.fullmatch(folder.rpartition("/")[2])):
        start = download["assignment"] + "-"
        logins = {each: each.removeprefix(start) for each in repositories if each.startswith(start)}
    return {f"{name}/": Sender("GitHub", folder, login=login) for name, login in logins.items()}


def _after_common_start(texts: set[str], joint: str, is_login: Callable[[str], bool]) -> dict[str, str]:
    """What follows the assignment's name in each text. That name is what most often stands before a known login."""
    starts = Counter(
        text[: place + 1]
        for text in texts
        for place, letter in enumerate(text[:400])
        if letter == joint and is_login(text[place + 1 :])
    )
    ranked = sorted(starts, key=lambda start: (-starts[start], len(start), start))
    found = {text: next((start for start in ranked if text.startswith(start)), "") for text in texts}
    return {text: text.removeprefix(start) for text, start in found.items() if start}


def _canvas(folder: str, names: set[str], known: Roster) -> dict[str, Sender]:
    """A student's own lab_1_2027_final.ipynb has Canvas's form too, so the form alone is not enough.

    Either a known person or the word LATE bears a name out, or else every file beside it has the form.
    """
    files = [name for name in names if not name.endswith("/")]
    senders, sure, attachments = {}, set(), []
    for name in files:
        found = _CANVAS.fullmatch(name[:400])
        if not found or (who := found["name"] or "") != who.lower() or not (who or found["anonymous"]):
            continue
        number, attachment = found["number"] or f"anon_{found['anonymous']}", found["attachment"] or ""
        sender = Sender("Canvas", folder, number, who, late=bool(found["late"]))
        own_wording = _OWN_WORDING.search(who) or _DATE.fullmatch(attachment) or _DATE.fullmatch(number)
        listed, named = known.with_id(CANVAS_ID + number), known.named(who)
        if sender.late or found["anonymous"] or set(listed) & set(named):
            sure.add(name)
        elif own_wording and not (listed and not _OWN_WORDING.search(who)):
            continue
        elif listed or (named and len(attachment) > 3):
            sure.add(name)
        elif known.with_id(who) or len(attachment) in (1, 2):
            continue
        senders[name] = replace(sender, stem=found["stem"] if attachment else "")
        if attachment:
            attachments.append(attachment)
    others = [name for name in files if name not in senders and name.lower().endswith(".ipynb")]
    if len(sure) > len(others) or (not others and len(set(attachments)) == len(attachments)):
        return senders
    return {name: senders[name] for name in sure}
