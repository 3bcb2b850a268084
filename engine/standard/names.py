"""Guessing a room's type from its name.

A guess that is too low leads to too few luminaires, so doubt gives the more demanding type, or none. A name is cut
into the uses that it lists, as in "Office / Store", and the most demanding counts. Within one use, English ends on
what the room is ("Office corridor"), and most other languages begin with it ("Couloir bureaux").
"""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass

from . import vocabulary
from .vocabulary import COMMON_CORRIDOR, HALL, HOME_HALL, HOME_LIVING, LAUNDRY, LOUNGE, OTHER, RESTAURANT

SKIPPED = ("outdoor", "void", "shaft", "lift")
# Kinds by the light that they ask for. An unknown word beside a modest one may hide a use that asks for more.
_MODEST = (
    *(*SKIPPED, "car_bays", "car_lanes", HOME_HALL, "home_hall", "corridor", COMMON_CORRIDOR, HALL, "stairs"),
    *("entrance", "store", "bedroom", HOME_LIVING, "living", LOUNGE, "dining", "plant", "utility", "archive"),
    *("toilets", "bathroom", "canteen", RESTAURANT, LAUNDRY, "kitchen", "sales", "filing", "reception"),
)
_DEMANDING = ("rough_assembly", "assembly", "meeting", "classroom", "office", "cad", "examination")
_DEMAND = {kind: rank for rank, kind in enumerate((*_MODEST, *_DEMANDING, "fine_assembly", "drawing", OTHER))}
_SERVING = ("corridor", COMMON_CORRIDOR, "stairs", "toilets", "void", "shaft")  # named first, then what they serve
_NAMESAKES = ("outdoor", "car_bays", "car_lanes")  # beside another use, these may be only what a room is named after

# What a kind is where nothing is known of the building, in a dwelling, in an office, and in any other work place.
_ALONE, _DWELLING, _OFFICE, _WORK_PLACE = range(4)
_SETTLED: dict[str, tuple[str | None, ...]] = {
    OTHER: (None, None, None, None),
    HALL: ("entrance", "home_hall", "entrance", None),
    HOME_HALL: (None, "home_hall", None, None),
    HOME_LIVING: (None, "living", None, None),
    LOUNGE: ("canteen", "living", "canteen", "canteen"),
    LAUNDRY: ("utility", "utility", None, None),
    RESTAURANT: ("canteen", "canteen", "canteen", "canteen"),
    COMMON_CORRIDOR: ("corridor", "corridor", "corridor", "corridor"),
    "corridor": ("corridor", "home_hall", "corridor", "corridor"),
    "home_hall": ("home_hall", "home_hall", "corridor", "corridor"),
    "kitchen": ("kitchen", "kitchen", "canteen", None),
    "dining": ("dining", "dining", "canteen", "canteen"),
    "bathroom": ("bathroom", "bathroom", "toilets", "toilets"),
    "utility": ("utility", "utility", "plant", "plant"),
}
_DESK_WORK = ("office", "meeting", "cad", "drawing", "filing")
_OTHER_WORK = ("classroom", "sales", "assembly", "fine_assembly", "rough_assembly", "examination", RESTAURANT)
_MOST_BEDROOMS = 6  # to a living room or kitchen: with more, it is a hotel or a hostel

_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "œ": "oe", "ł": "l"})
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa"})
_BETWEEN_USES = re.compile(r"[/\\&+,;:()\[\]|]|\s(?:[-–]|se?)\s")  # the last is Czech for "with"
_CAMEL_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])")
_LINKS = ("", "s", "n", "e", "es", "en")  # between the parts of a compound
_LONGEST_CODE = 2  # letters: a word so short that is not a term is a code or an article
_SHORTEST_STEM = 3  # letters, in the first part of a compound
_LONGEST_NAME = 255  # characters that are read


@dataclass(frozen=True)
class _Term:
    """A term's kind; whether it counts only on its own; and whether it is English, of another language, or both."""

    kind: str
    is_weak: bool
    is_english: bool
    is_foreign: bool


def _words(text: str) -> tuple[str, ...]:
    """Return the words of a text in lower case, with no accents or numbers."""
    letters = unicodedata.normalize("NFKD", text.casefold().translate(_LETTERS))
    return tuple(re.findall(r"[^\W\d_]+", "".join(each for each in letters if not unicodedata.combining(each))))


def _spellings(term: str) -> set[tuple[str, ...]]:
    return {_words(term), _words(term.translate(_UMLAUTS))}


def _word_set(terms: str) -> set[str]:
    return {word for term in terms.split(",") for (word,) in _spellings(term)}


def _terms_of(languages: tuple[dict[str, str], ...]) -> dict[tuple[str, ...], _Term]:
    """Return the terms of some languages by their words. One that has two meanings takes the more demanding."""
    terms: dict[tuple[str, ...], _Term] = {}
    for language in languages:
        is_english = language is vocabulary.ENGLISH
        listed = [(kind, term) for kind, text in language.items() for term in text.split(",")]
        for kind, term in listed:
            for words in _spellings(term):
                known = terms.get(words, _Term(kind, False, False, False))
                terms[words] = _Term(
                    max(kind, known.kind, key=_DEMAND.__getitem__),
                    known.is_weak or term.endswith("?"),
                    known.is_english or is_english,
                    known.is_foreign or not is_english,
                )
    return terms


_TERMS = _terms_of(vocabulary.LANGUAGES)
_STEMS = _terms_of(vocabulary.COMPOUNDING)
_LONGEST_TERM = max(map(len, _TERMS))
_HEADS = sorted(_word_set(vocabulary.HEADS), key=len, reverse=True)
_ENDINGS = sorted(_word_set(vocabulary.ENDINGS))
_ROOMS = _word_set(vocabulary.ROOMS)
_QUALIFIERS = _word_set(vocabulary.QUALIFIERS) | _ROOMS
_PREPOSITIONS = _word_set(vocabulary.PREPOSITIONS)
_CONJUNCTIONS = _word_set(vocabulary.CONJUNCTIONS)


def guess_type(name: str) -> str | None:
    """Return the type that a room's name suggests, one of `SKIPPED` for a space that needs no layout, or None."""
    return _settled(_kind_of(name), _ALONE)


def guess_types(names: list[str]) -> list[str | None]:
    """Return the types of all the rooms of a building, whose names together tell a dwelling from a work place."""
    kinds = [_kind_of(name) for name in names]
    building = _building_of(Counter(kinds))
    return [_settled(kind, building) for kind in kinds]


def _settled(kind: str | None, building: int) -> str | None:
    return _SETTLED[kind][building] if kind in _SETTLED else kind


def _building_of(counts: Counter[str | None]) -> int:
    """Return what a building is, from the number of its rooms of each kind."""
    desks = sum(counts[kind] for kind in _DESK_WORK)
    other_work = sum(counts[kind] for kind in _OTHER_WORK)
    homely = counts["bedroom"] + counts["living"]
    if counts["bedroom"] > _MOST_BEDROOMS * max(counts["living"], counts["kitchen"], 1):
        return _WORK_PLACE
    if homely:
        return _DWELLING if homely >= desks + other_work else _ALONE
    if desks > other_work and not counts[RESTAURANT] and not counts["classroom"]:
        return _OFFICE
    return _WORK_PLACE if other_work else _ALONE


def _kind_of(name: str) -> str | None:
    """Return the most demanding kind among the uses that a name lists."""
    parts = _BETWEEN_USES.split(_CAMEL_HUMP.sub(" ", name[:_LONGEST_NAME]))
    uses = [use for part in parts for use in _uses_in(_words(part))]
    kinds = [_kind_of_use(use) for use in uses if use]
    kind = max(filter(None, kinds), key=_DEMAND.__getitem__, default=None)
    if None in kinds and kind in _MODEST:
        return None
    is_room = not _ROOMS.isdisjoint(_words(name[:_LONGEST_NAME]))
    return None if is_room and kind in SKIPPED else kind


def _uses_in(words: tuple[str, ...]) -> list[list[_Term | None]]:
    """Return the terms of each use in some words, with None for a word that is unknown."""
    uses: list[list[_Term | None]] = [[]]
    while words:
        length = next((n for n in range(_LONGEST_TERM, 0, -1) if words[:n] in _TERMS), 0)
        word = words[0]
        if length:
            uses[-1].append(_TERMS[words[:length]])
        elif word in _PREPOSITIONS and any(uses[-1]):
            break
        elif word in _CONJUNCTIONS:
            uses.append([])
        elif len(word) > _LONGEST_CODE and word not in _QUALIFIERS:
            uses[-1].append(_compound(word))
        words = words[length or 1 :]
    return uses


def _compound(word: str) -> _Term | None:
    """Return the term that decides a German, Dutch or Nordic compound, or None."""
    if term := _by_head(word):
        return term
    for ending in (each for each in _ENDINGS if word.endswith(each)):
        first = word.removesuffix(ending)
        for stem in (first.removesuffix(link) for link in _LINKS):
            term = _STEMS.get((stem,)) or _by_head(stem)
            if term and len(stem) >= _SHORTEST_STEM and term.kind not in SKIPPED and not term.is_weak:
                return term
    return None


def _by_head(word: str) -> _Term | None:
    head = next((each for each in _HEADS if word.endswith(each) and len(word) - len(each) >= _SHORTEST_STEM), None)
    return _STEMS[(head,)] if head else None


def _kind_of_use(use: list[_Term | None]) -> str | None:
    """Return the kind of one use, or None if that is in doubt."""
    known = [term for term in use if term]
    strong = [term for term in known if not term.is_weak]
    if all(term.kind in SKIPPED for term in strong):  # a lift hall is a hall
        strong = [term for term in known if term.kind not in SKIPPED] or known
    if not strong:
        return None
    head = _head_of(strong)
    if head is None or (head.is_weak and None in use):
        return None
    if head.kind in SKIPPED:
        return None if None in use and head.kind != "shaft" else head.kind
    place = use.index(head)
    is_unsure = (None in use[:place] and not head.is_english) or (None in use[place:] and not head.is_foreign)
    # In "Battery assembly", the weak term is what the room is.
    is_unsure |= any(term and term.is_weak and _asks_more(term, head) for term in use[place:])
    return None if is_unsure and head.kind in _MODEST else head.kind


def _asks_more(term: _Term, other: _Term) -> bool:
    return _DEMAND[term.kind] > _DEMAND[other.kind]


def _head_of(terms: list[_Term]) -> _Term | None:
    """Return the one among a use's terms that says what the room is, or None."""
    most_demanding = max(terms, key=lambda term: _DEMAND[term.kind])
    is_english = all(term.is_english for term in terms)
    head = terms[-1] if is_english else terms[0]
    if head.kind in _NAMESAKES and most_demanding.kind not in _NAMESAKES:
        return None
    is_serving = head.kind in _SERVING and all(term.is_foreign for term in terms)
    return head if is_english or is_serving else most_demanding
