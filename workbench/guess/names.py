"""What a column's name suggests. A name only settles what the structure leaves open."""

import re
from typing import Literal

Hint = Literal[
    "response",
    "baseline",
    "time",  # can change within a subject
    "trait",  # cannot change within a subject
    "treatment",
    "place",  # a factor with blocks of its own
    "block",
    "subject",
    "unit",
    "position",
    "serial",
]

NOT_TREATMENTS = ("block", "subject", "unit", "position", "serial")
TIME_WORDS = (
    "time timepoint day week wk month year yr hour hr minute min visit session period occasion phase wave trial "
    "stage date age"
)
_PARTS = frozenset({"subsample", "leaf", "aliquot", "quadrat", "core", "well", "duplicate", "determination"})
_REPLICATES = frozenset({"rep", "repl", "replicate", "replication", "repeat", "biorep", "techrep"})
_TECHNICAL = frozenset({"tech", "technical", "techrep", "analytical"})
_HOUSING = frozenset({"tank", "cage", "pen"})
_SITES = frozenset({"site", "farm", "station"})
_SEASONS = frozenset({"year", "yr", "season"})
_MEASURES = frozenset({"kg", "g", "mg", "t", "q", "lb", "bu", "ha", "ac", "acre", "m", "per", "plot", "plant", "pct"})
_ALSO_MEASURED = frozenset({"level", "factor", "line", "arm"})
"""As in 'cortisol level'."""
_VOCABULARY: dict[Hint, str] = {
    "baseline": "baseline pre pretest initial before covariate",
    "response": "response outcome result yield yld score value dv rating",
    "treatment": "treatment treat trt tx group grp condition cond dose dosage drug diet variety cultivar entry line "
    "clone hybrid accession gen method factor level arm",
    "trait": "sex gender genotype strain species breed cohort",
    "time": TIME_WORDS,
    "place": "location loc environment env",
    "block": "block blk bloc bloque rep repl replicate replication batch plate pair",
    "subject": "subject subj participant patient person volunteer individual respondent child student pupil worker "
    "rater judge assessor panelist animal mouse rat rabbit dog pig cow sheep bird fish",
    "unit": "plot wholeplot mainplot subplot pot tank cage pen tray dish flask chamber plant tree lot run "
    f"unit {' '.join(_PARTS)}",
    "position": "row col column range rowpos colpos latitude longitude easting northing",
    "serial": "obs observation index order sequence seq serial unnamed rownames timestamp",
}
_HINTS = {word: hint for hint, words in _VOCABULARY.items() for word in words.split()}
_NUMBERING = frozenset({"id", "no", "nr", "num", "number", "code", "name", "label", "pos", "position"})
_QUALIFIERS = frozenset({"whole", "main", "sub", "std", "standard", "field", "incomplete"})
_WORD = re.compile(r"[A-Z]{2,}(?![a-z])|[A-Z]?[^\W\dA-Z_]+|[A-Z]|\d+")
_UNIT_OF_MEASURE = re.compile(r"\s*[(\[].*[)\]]\s*$")


def words_of(name: str) -> list[str]:
    """'PlantID (no.)' is plant and id."""
    return [word.casefold() for word in _WORD.findall(_UNIT_OF_MEASURE.sub("", name))]


def hint_of(name: str, has_numbers: bool = False) -> Hint | None:
    """'Plant no' names a unit, but 'Plant height' does not: only a whole name can say that rows belong together."""
    words = list(map(_singular, words_of(name)))
    letters = [word for word in words if not word.isdigit()]
    if name == "column 1":  # what the reader calls a first column without a name
        return "serial"
    if letters == ["y"]:
        return "response"
    core = [word for word in letters if word not in _NUMBERING and word not in _QUALIFIERS]
    if core and (core[-1] in ("biorep", "techrep") or (len(core) == 2 and core[-1] in _REPLICATES)):
        return "block"  # such as 'Bio rep'
    if has_numbers and core in (["sample"], ["specimen"]):
        return "unit"
    if len(core) == 1 and core[0] in _HINTS:
        return _HINTS[core[0]]
    if letters and (letters[-1] == "id" or letters == ["name"]):
        return "subject"
    if letters in (["no"], ["nr"]):
        return "serial"
    found = [_HINTS.get(word) for word in core]
    if "baseline" in found:
        return "baseline"
    if "response" in found[:-1] and _MEASURES.issuperset(core[found.index("response") + 1 :]):
        return "response"  # such as 'Yield kg/ha'
    if found and all(hint == "serial" or word == "run" for hint, word in zip(found, core, strict=True)):
        return "serial"
    if found and found[-1] in ("response", "treatment", "time") and core[-1] not in _ALSO_MEASURED:
        return found[-1]
    return None


def _singular(word: str) -> str:
    """'Days' are days, but 'plants' is a count of them."""
    is_a_count = _HINTS.get(word[:-1]) in ("subject", "unit", "position") and word != "subjects"
    return word[:-1] if word.endswith("s") and word[:-1] in _HINTS and not is_a_count else word


def is_a_part(name: str) -> bool:
    """Whether it names the smallest things, of which a unit has several."""
    return not _PARTS.isdisjoint(words_of(name))


def is_a_repeat(name: str) -> bool:
    """Whether it is called a replicate of some kind."""
    return not _REPLICATES.isdisjoint(map(_singular, words_of(name)))


def is_housing(name: str) -> bool:
    """Whether it names what animals live in, so that none is in two."""
    return not _HOUSING.isdisjoint(words_of(name))


def is_a_site(name: str) -> bool:
    return not _SITES.isdisjoint(words_of(name))


def is_a_season(name: str) -> bool:
    return not _SEASONS.isdisjoint(words_of(name))


def is_a_type_of_point(name: str) -> bool:
    """As programs that plan experiments mark their corner, axial and centre runs."""
    return "".join(words_of(name)) in ("pttype", "pointtype", "centerpt", "centrept", "spacetype")


def is_technical(name: str) -> bool:
    """Whether it says that it numbers the readings of one sample."""
    words = words_of(name)
    return not _TECHNICAL.isdisjoint(words) and (is_a_repeat(name) or len(words) == 1)


def earlier_of(name: str, other: str) -> bool:
    """Whether the two names differ as Prewt and Postwt do."""
    name, other = name.casefold(), other.casefold()
    pairs = (("pre", "post"), ("before", "after"), ("initial", "final"), ("start", "end"))
    return any(early in name and name.replace(early, late, 1) == other for early, late in pairs)
