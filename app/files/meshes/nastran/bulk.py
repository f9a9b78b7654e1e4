"""The cards of a deck by name and number, and the account of those that are not used."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import zip_longest

from .....model.errors import InputError
from .cards import BulkCard, real_number

_MOST_REFUSALS = 50

_NO_EFFECT = """
    ACMODL ACSRCE AECOMP AECOMPL AEFACT AELINK AELIST AEPARM AERO AEROS AESTAT AESURF AESURFS ASET
    ASET1 BCBODY BCPARA BCRPARA BCTADD BCTPARA BCTPARM BCTSET BGADD BGPARM BGSET BNDFIX BNDFIX1
    BNDFREE BNDFRE1 BSET BSET1 BSURF BSURFS CAERO1 CAERO2 CAERO3 CAERO4 CAERO5 CBARAO CDAMP1 CDAMP2
    CDAMP3 CDAMP4 CSET CSET1 CVISC DCONADD DCONSTR DDVAL DEBUG DELAY DEQATN DESVAR DIVERG DLINK
    DLOAD DMI DMIG DMIJ DMIJI DMIK DOPTPRM DPHASE DRESP1 DRESP2 DRESP3 DSCREEN DSHAPE DSIZE DTABLE
    DTI DTPL DVCREL1 DVCREL2 DVGRID DVMREL1 DVMREL2 DVPREL1 DVPREL2 ECHOOFF ECHOON EIGB EIGC EIGP
    EIGR EIGRA EIGRL EPOINT FLFACT FLUTTER FREQ FREQ1 FREQ2 FREQ3 FREQ4 FREQ5 GROUP GUST LSEQ MATS1
    MDLPRM MKAERO1 MKAERO2 MONPNT1 MONPNT2 MONPNT3 NLPARM NLPCI NLSTEP NSM NSM1 NSMADD NSML NSML1
    OMIT OMIT1 PAERO1 PAERO2 PDAMP PLOTEL PVISC QSET QSET1 RANDPS RLOAD1 RLOAD2 SEQGP SESET SET2
    SPLINE1 SPLINE2 SPLINE3 SPLINE4 SPLINE5 SPOINT SUPORT1 TABDMP1 TABLED1 TABLED2 TABLED3 TABLED4
    TABLEM1 TABLEM2 TABLEM3 TABLEM4 TABLES1 TABLEST TABRND1 TF TIC TLOAD1 TLOAD2 TRIM TSTEP TSTEPNL
    USET USET1
"""
"""In linear statics, at least until case control selects them, which is refused there."""
_ONLY_IF_NAMED = """
    MAT3 MAT4 MAT5 MAT9 MAT10 MAT11 MATT4 MATT9 PBCOMP PBEND PBMSECT PBRSECT PBUSH1D PBUSHT PELAST
    PFAST PGAP PLPLANE PLSOLID PMASS PPLANE PSHEAR PSOLID PWELD
"""
"""An element that names one of these is refused."""
_FIELDS = {
    **dict.fromkeys(("SPC", "SPCD", "TEMP", "FORCE2", "MOMENT2", "GRAV"), 7),
    **dict.fromkeys(("GRID", "FORCE", "MOMENT", "FORCE1", "MOMENT1", "PLOAD", "PLOAD1"), 8),
    **dict.fromkeys(("CROD", "CONROD", "CTUBE", "CELAS1", "CELAS2", "PROD", "PTUBE"), 8),
    **dict.fromkeys(("CQUAD4", "CQUADR", "CTRIA3", "CTRIAR", "PLOAD4", "CBUSH"), 14),
    "CBAR": 16,
}
"""How many each takes. More are data out of place, or the continuation of a lost card."""


class BulkData:
    """A card that no reader asks for is passed over if it is known to be harmless, or refused."""

    def __init__(self, cards: Iterable[BulkCard]) -> None:
        self._cards: dict[str, list[BulkCard]] = defaultdict(list)
        for card in cards:
            self._cards[card.name].append(card)
        self._asked: set[str] = set()
        self._warned: dict[str, BulkCard] = {}
        self.refusals: list[InputError] = []
        self.passed_over: Counter[str] = Counter()

    def all(self, *names: str) -> list[BulkCard]:
        """The cards of these names, which the caller thereby answers for."""
        self._asked.update(names)
        return self.peek(*names)

    def peek(self, *names: str) -> list[BulkCard]:
        """The cards of these names, without taking them as used."""
        return [card for name in names for card in self._cards.get(name, ())]

    def grouped(self, *names: str) -> dict[int, list[BulkCard]]:
        """By the number of their set."""
        sets: dict[int, list[BulkCard]] = defaultdict(list)
        for card in self.all(*names):
            sets[card.integer(0)].append(card)
        return dict(sets)

    def numbered(self, *names: str) -> dict[int, BulkCard]:
        """By their own numbers."""
        return by_number(self.all(*names))

    def missing(self, card: BulkCard, what: str, number: int, wanted: str) -> InputError:
        """The error for a property or material that is absent, or of a kind that is not read."""
        for other in self.peek(*(name for name in _ONLY_IF_NAMED.split() if name[0] == wanted[0])):
            if other.word(0) == str(number):
                return other.error("is not understood", f"Use {wanted}")
        return card.error(f"names {what} {number}, and there is no such {wanted}", "Add it")

    @contextmanager
    def refusing(self) -> Iterator[None]:
        """Keep an error for when the deck's own model is solved: its mesh is still of use."""
        try:
            yield
        except InputError as error:
            if len(self.refusals) < _MOST_REFUSALS and all(
                error.args != known.args for known in self.refusals
            ):
                self.refusals.append(error.with_traceback(None))

    def warn(self, card: BulkCard, text: str) -> None:
        """Say once, at the first card concerned, that something is taken in a simpler form."""
        self._warned.setdefault(text, card)

    @property
    def warnings(self) -> list[str]:
        """Each with its card, file and line."""
        return [f"{text}; the first is {card.origin}" for text, card in self._warned.items()]

    def account_for_the_rest(self) -> list[str]:
        """Pass over or refuse what no reader asked for, and give the names of what is refused."""
        harmless = {*_NO_EFFECT.split(), *_ONLY_IF_NAMED.split()}
        rest = {name: cards for name, cards in self._cards.items() if name not in self._asked}
        self.passed_over.update({name: len(rest[name]) for name in rest if name in harmless})
        for name, count in _FIELDS.items():
            for card in self._cards.get(name, ()):
                if any(card.fields[count:]):
                    with self.refusing():
                        raise card.error("has more fields than it takes")
        refused = [name for name in rest if name not in harmless]
        self.refusals[:0] = [
            rest[name][0].error(
                "is not understood, and may change the answer",
                f"Replace or remove the deck's {len(rest[name])} {name}; "
                "docs/reference/deck-formats.md lists the cards that are read",
            )
            for name in refused
        ]
        return refused


def by_number(cards: Iterable[BulkCard]) -> dict[int, BulkCard]:
    """A card may be repeated, but two that differ may not have one number."""
    found: dict[int, BulkCard] = {}
    for card in cards:
        first = found.setdefault(card.integer(0), card)
        if first is not card and not _alike(first, card):
            raise card.error(f"has the same number as {first.origin}", "Renumber one of them")
    return found


def halves(cards: Iterable[BulkCard]) -> list[BulkCard]:
    """Some cards may define a second thing in their last four fields."""
    return [
        BulkCard(card.name, card.fields[k : k + 4], card.line)
        for card in cards
        for k in (0, 4)
        if k == 0 or card.word(k)
    ]


def _alike(one: BulkCard, other: BulkCard) -> bool:
    return one.name == other.name and all(
        a == b or (real_number(a) is not None and real_number(a) == real_number(b))
        for a, b in zip_longest(one.fields, other.fields, fillvalue="")
    )
