"""What is known of a file's uploader, and when the id in their notebook may stand in for what is not."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from drivelab.classroom.class_sheets import Row
from drivelab.classroom.people import SAME_NAME, Roster, Student, likeness
from drivelab.classroom.term import HandIn


@dataclass(eq=False)
class Owner:
    """The uploader of one file. `keys` are what who.csv may call them, the most lasting first."""

    hand_in: HandIn
    lab: str
    claimed: Student | None  # whom the notebook names
    keys: list[str] = field(default_factory=list)
    name: str = ""  # on the platform
    row: Row | None = None
    late: str = ""
    students: list[Student] = field(default_factory=list)
    verified: bool = False  # the upload is theirs, and does not merely bear their id
    by_name: bool = False  # and by nothing stronger
    on_trust: bool = False  # a platform's uploader whom only the notebook's id ties to the roster
    by_path: bool = False  # who.csv names this very file
    as_group: bool = False  # the platform took it as a group's
    ignored: bool = False
    doubt: str = ""
    candidates: list[Student] = field(default_factory=list)

    @property
    def open(self) -> bool:
        return not (self.students or self.doubt or self.ignored)


@dataclass(frozen=True)
class _Account:
    """An uploader. Within one `scope` a student has one account."""

    scope: tuple[object, ...]
    name: str


def trust_claims(
    owners: Sequence[Owner], roster: Roster, with_rows: Mapping[str, Collection[Student]]
) -> None:
    """Tie each uploader whom the roster cannot name to the id in their notebook, if nobody else has a claim to it.

    It goes lab by lab as they came, and a tie lasts. `with_rows` are the students who have a row in each gradebook.
    """
    accounts = _accounts(owners)
    taken = {(accounts[each].scope, each.students[0]) for each in owners if len(each.students) == 1}
    claims: dict[tuple[str, object], set[tuple[_Account, Student]]] = defaultdict(set)
    for owner in owners:
        if owner.open and owner.claimed and _may_be(owner, owner.claimed, roster, with_rows):
            claims[owner.lab, accounts[owner].scope].add((accounts[owner], owner.claimed))
    ties: dict[_Account, Student] = {}
    for pairs in claims.values():
        free = [
            (account, student)
            for account, student in pairs
            if account not in ties and (account.scope, student) not in taken
        ]
        by_account = Counter(account for account, _ in free)
        by_student = Counter(student for _, student in free)
        for account, student in free:
            if by_account[account] == by_student[student] == 1:
                ties[account] = student
                taken.add((account.scope, student))
    for owner in (each for each in owners if each.open):
        if accounts[owner] in ties:
            owner.students, owner.on_trust = [ties[accounts[owner]]], True
        elif owner.claimed or owner.candidates:
            fits = "has a namesake" if owner.candidates else "cannot be told from the roster"
            carries = f"; the notebook carries the id of {owner.claimed}" if owner.claimed else ""
            owner.doubt = f"the uploader, {owner.row or owner.name or owner.keys[0]}, {fits}{carries}"
            if owner.claimed and not owner.candidates:
                owner.candidates = [owner.claimed]


def _accounts(owners: Sequence[Owner]) -> dict[Owner, _Account]:
    """Moodle's numbers hold for one assignment, so only a worksheet's ids carry an uploader from week to week."""
    senders = {each: each.hand_in.sender for each in owners if each.hand_in.sender}
    bare = {
        (each.hand_in.run, sender.folder)
        for each, sender in senders.items()
        if not (each.row and each.row.ids)
    }
    accounts = {}
    for owner, sender in senders.items():
        download = (owner.hand_in.run, sender.folder)
        if sender.platform != "Moodle":
            accounts[owner] = _Account((sender.platform,), sender.login or sender.number)
        elif download in bare:
            accounts[owner] = _Account((sender.platform, owner.lab, *download), sender.label)
        else:
            accounts[owner] = _Account((sender.platform,), owner.keys[0])
    return accounts


def _may_be(
    owner: Owner, student: Student, roster: Roster, with_rows: Mapping[str, Collection[Student]]
) -> bool:
    """Whether nothing that is known of the uploader speaks against their being this student."""
    if owner.row and student in with_rows[owner.hand_in.sheet]:
        return False
    if owner.candidates:
        return student in owner.candidates
    if owner.name and student.name:
        own = likeness(owner.name, student.name)
        others = (each for each in roster.students if each != student)
        return own == 1 or (
            own >= SAME_NAME and all(likeness(owner.name, each.name) < own for each in others)
        )
    return True
