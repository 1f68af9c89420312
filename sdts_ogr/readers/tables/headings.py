"""What a column's heading says: which coordinate it is, in which unit, and on which side."""

from __future__ import annotations

import re
import unicodedata
from enum import IntEnum

from ...frozen import frozen
from ...standard import assumptions


class Family(IntEnum):
    """The ways to name a pair of coordinates, the plainest first."""

    ANGLES = 0
    GRID = 1
    LETTERS = 2
    INITIALS = 3


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split())


_AXIS_WORDS = {
    (Family.ANGLES, "x"): _words("longitude lon long lng longitud longitudine langengrad"),
    (Family.ANGLES, "y"): _words("latitude lat latitud latitudine breitengrad"),
    (Family.GRID, "x"): _words("easting eastings east rechtswert ost"),
    (Family.GRID, "y"): _words("northing northings north hochwert nord"),
    (Family.LETTERS, "x"): ("x",),
    (Family.LETTERS, "y"): ("y",),
    (Family.INITIALS, "x"): ("e",),
    (Family.INITIALS, "y"): ("n",),
}
HEIGHT_WORDS = _words("z elevation elev height ht altitude alt h el ortho hohe hoehe")
SIDE_WORDS = {"n": "N", "north": "N", "s": "S", "south": "S"}
SIDE_WORDS |= {"e": "E", "east": "E", "w": "W", "west": "W"}
DEGREE_WORDS = frozenset(_words("d deg degs degree degrees"))
MINUTE_WORDS = frozenset(_words("m mm min mins minute minutes"))
SECOND_WORDS = frozenset(_words("s ss sec secs second seconds"))
HEMISPHERE_WORDS = frozenset(_words("hem hemi hemisphere ns ew dir direction ref h"))
UNIT_WORDS = frozenset(_words("unit units uom"))
_SIGN_WORDS = {"plus": "+", "positive": "+", "minus": "-", "negative": "-", "neg": "-"}
_SECONDS_PICTURE = re.compile(r"(?i)d[\W_]*m+[\W_]*s+(\.s+)?|s\.s+")
_QUALIFIERS = frozenset(
    _words(
        "coord coords coordinate point pos utm grid dec decimal deg degree degrees rad radians gon "
        "wgs nad navd ngvd 27 29 83 84 88 ortho orthometric ellipsoid ellipsoidal in "
        "m meter meters metre metres km cm ft feet foot us usft ftus sft survey ift intl"
    )
)
_ANGLE_PICTURE = re.compile("[dms]+")
_NO_POSITIONS = frozenset(
    _words(
        "err error sigma sd sdev std stdev stddev dev rms res resid residual delta d diff offset "
        "shift acc accuracy precision uncertainty var vel velocity scale size max mean avg"
    )
)
_JOINED_WORDS = (
    re.compile(r"(lat|long?)(dd|dms|deg|min|sec|dec|hem|dir|ns|ew|d|m)"),
    re.compile(r"([xyz])(coord|pos|utm)"),
    re.compile(r"(utm|point|pos)([xyen])"),
    re.compile(r"([a-z]{3,}?)(latitude|longitude|lat|long|lon)"),
)
_LENGTHS = (
    (r"\b(usft|ftus|sft)\b|\b(us|u s|survey) (ft|feet|foot)\b|\b(ft|feet|foot) us\b", "us-ft"),
    (r"\bift\b|\b(intl?|international) (ft|feet|foot)\b", "ft"),
    (r"\b(ft|feet|foot)\b", "foot"),
    (r"\b(km|kilomet(er|re)s?)\b", "km"),
    (r"\b(cm|centimet(er|re)s?)\b", "cm"),
    (r"\b(mm|millimet(er|re)s?)\b", "mm"),
    (r"\b(m|met(er|re)s?)\b", "m"),
)
METRES = {
    "us-ft": assumptions.METRES_PER_SURVEY_FOOT,
    "ft": assumptions.METRES_PER_FOOT,
    "foot": assumptions.METRES_PER_FOOT,
    "m": 1.0,
}
METRES |= {"km": 1000.0, "cm": 0.01, "mm": 0.001}
"""The length of each unit. A `foot` is one whose heading does not say which foot it is."""
_ANGLE_FORMS = (
    (r"d\.mm ?ss", "dd.mmss"),
    (r"dms|d\W?mm\W?ss|\bd\W+m\W+s\b|deg[a-z]*[\W_]+min[a-z]*[\W_]+sec", "dms"),
    (r"d\W?mm|(?<![a-z])d?dm(?![a-z])|nmea", "dm"),
    (r"(?<![a-z])rad(ian)?s?(?![a-z])", "radians"),
    (r"(?<![a-z])gons?(?![a-z])", "gons"),
)


@frozen
class Heading:
    """One heading, taken apart."""

    text: str
    """With the cell under it, if the table has a row of units."""
    words: tuple[str, ...]
    axis: str = ""
    """`x`, `y` or `z`; nothing for an attribute."""
    family: Family = Family.LETTERS
    rank: int = 0
    """How far down the list of words for this axis its own word comes."""
    subject: tuple[str, ...] = ()
    """The words that say whose coordinate it is, such as `stop` in `stop_lat`."""

    def has(self, words: frozenset[str]) -> bool:
        """Whether it holds any of these words."""
        return not words.isdisjoint(self.words)

    @property
    def states_sign(self) -> bool:
        """Whether it says which side is positive."""
        return "+" in _sides_and_signs(self.text)

    @property
    def length_unit(self) -> str:
        """The key in `METRES` of the unit that it names."""
        return length_unit(" ".join(self.words))

    @property
    def angle_form(self) -> str:
        """How it says that angles are written, if not as decimal degrees."""
        text = self.text.lower()
        return next((form for pattern, form in _ANGLE_FORMS if re.search(pattern, text)), "")

    def counts_backward(self, axis: str) -> bool:
        """Whether it says that the values count westward, or southward."""
        forward, backward = ("E", "W") if axis == "x" else ("N", "S")
        marks = _sides_and_signs(self.text)
        if backward not in marks:
            return False
        if "+" not in marks and "-" not in marks:
            return forward not in marks
        # A sign stands before its side (+W) or after it (W positive), and all stand alike.
        step = -1 if marks[0] in "+-" else 1
        position = marks.index(backward) + step
        return marks[position : position + 1] == ["+"]


def _sides_and_signs(text: str) -> list[str]:
    """List the hemispheres and signs in a heading, in order. The S of D M S is none."""
    text = _SECONDS_PICTURE.sub(" ", text)
    text = re.sub(r"(?<![A-Za-z])-(?=\s?[NSEW]\b)|(?<=\b[NSEW])-(?!\w)|-ve\b", " minus ", text)
    marks = {**SIDE_WORDS, **_SIGN_WORDS}
    return [marks[word] for word in words_of(text.replace("+", " plus ")) if word in marks]


def length_unit(text: str) -> str:
    """Give the key in `METRES` of the unit that some text names, or nothing."""
    words = " ".join(words_of(text))
    return next((unit for pattern, unit in _LENGTHS if re.search(pattern, words)), "")


def words_of(text: str) -> list[str]:
    """Split a heading into words of plain small letters, and numbers."""
    text = re.sub("[\u00b0\u00ba]", " deg ", text)
    if "deg" not in text.lower():
        text = re.sub(r"(?:^|(?<=[ (\[]))(?:\"|''|\u2033)(?=$|[)\]])", " sec ", text)
        text = re.sub(r"(?:^|(?<=[ (\[]))['\u2032](?=$|[)\]])", " min ", text)
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    plain = re.sub("(?<=[a-z])(?=[A-Z])", " ", plain)
    return [part for word in re.findall("[a-z]+|[0-9]+", plain.lower()) for part in _parted(word)]


def heading_of(name: str, unit: str = "") -> Heading:
    """Read a heading, and the cell under it in a row of units."""
    text = f"{name} ({unit})" if unit else name
    words = tuple(words_of(text))
    outer = words_of(re.sub(r"\(.*\)|\[.*\]", " ", name))
    named = _axes_among(outer)
    if named and named[0][0] is Family.LETTERS:
        named = _as_surveyors_mean(named, words)
    if named:
        family, axis, rank = named[0]
        if any(other[0] is family and other[1] != axis for other in named):
            return Heading(text=text, words=words)
        subject = _subject(outer, family)
        if _NO_POSITIONS.isdisjoint(subject) and not (subject and family is Family.INITIALS):
            return Heading(
                text=text, words=words, axis=axis, family=family, rank=rank, subject=subject
            )
    return _height_or_attribute(text, words, outer)


def _height_or_attribute(text: str, words: tuple[str, ...], outer: list[str]) -> Heading:
    for rank, word in enumerate(HEIGHT_WORDS):
        if word in outer:
            subject = tuple(each for each in outer if each != word and each not in _QUALIFIERS)
            return Heading(text=text, words=words, axis="z", rank=rank, subject=subject)
    return Heading(text=text, words=words)


def _parted(word: str) -> tuple[str, ...]:
    """Part words that were written as one, such as `latdd` or `xcoord`."""
    for pattern in _JOINED_WORDS:
        if match := pattern.fullmatch(word):
            return match.groups()
    return (word,)


def _axes_among(words: list[str] | tuple[str, ...]) -> list[tuple[Family, str, int]]:
    return [
        (family, axis, min(rank, 1))
        for (family, axis), names in _AXIS_WORDS.items()
        for rank, name in enumerate(names)
        if name in words
    ]


def _as_surveyors_mean(
    named: list[tuple[Family, str, int]], words: tuple[str, ...]
) -> list[tuple[Family, str, int]]:
    """Let the words in `X (northing)` or `X (N)` win, since X points north in many countries."""
    clearer = [each for each in _axes_among(words) if each[0] is not Family.LETTERS]
    if len({axis for _, axis, _ in clearer}) != 1:
        return named
    return [(Family.LETTERS, clearer[0][1], 0)]


def _subject(outer: list[str], family: Family) -> tuple[str, ...]:
    known = _QUALIFIERS.union(*_AXIS_WORDS.values())
    if family is Family.ANGLES:
        known = known.union(SIDE_WORDS, _SIGN_WORDS, DEGREE_WORDS, MINUTE_WORDS, SECOND_WORDS)
        outer = [word for word in outer if not _ANGLE_PICTURE.fullmatch(word)]
    return tuple(word for word in outer if word not in known and word not in ("dd", "dms"))
