"""Finds the encoding of a text file, from all of it."""

import codecs
import re
import unicodedata
from collections.abc import Iterator
from typing import IO

from workbench.data.origin import table_note
from workbench.errors import InputError
from workbench.notes import Note, Remedy, warning
from workbench.prose import quoted

MOSTLY_UTF8 = "utf-8 with stray bytes"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")
_CELL = re.compile(rb"[^\n\r\t,;]+")
_MOST_EXAMPLES = 2_000
_MOST_RIVALS = 3
_LATIN = ("cp1252", "cp1250", "iso8859-2", "cp1254", "cp1257", "mac_roman", "cp850", "cp852")
_OTHER_SCRIPTS = ["cp1251", "cp932", "gb18030", "big5", "cp949", "cp1253", "cp1255", "cp1256", "koi8_r", "euc_jp"]
"""The commoner come first."""
_LANGUAGES = (
    "àâæçéèêëîïôœùûü äöüßé áéíóúüñ àèéìòù áàâãçéêíóôõú æøåé åäöé áðéíóúýþæö äöõüšž àçèéíïòóúü çğıöşüâ "
    "áčďéěíňóřšťúůýž ąćęłńóśźż áäčďéíĺľňóôŕšťúýž áéíóöőúüű čćđšž ăâîşţ ąčęėįšųūž āčēģīķļņšūž"
)
_RARE = re.compile(r"[ðþý]|œ(?!u)|[ìò]\w\w")
_WORD = re.compile(rb"[A-Za-z\x80-\xff]*[\x80-\xff][A-Za-z\x80-\xff]*")
_COMMON_BIG5 = re.compile(rb"(?<![A-Za-z])(?:[\xa1-\xc6][\x40-\x7e\xa1-\xfe])++(?![a-z])")
_SIGNS = re.compile(r"[°µ€£±×·–—‘’´“”„«»…‰\xa0]|[²³ºª®™]$|^[¿¡§©¥¼½¾]")


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("workbench-stray-bytes", _as_cp1252)


def codec(encoding: str) -> tuple[str, str]:
    """The encoding and the error handler to decode with."""
    return ("utf-8", "workbench-stray-bytes") if encoding == MOSTLY_UTF8 else (encoding, "strict")


def find_encoding(file: IO[bytes], stated: str | None) -> tuple[str, list[Note]]:
    """The encoding, and notes where it is a guess: one for each other reading that is about as likely."""
    if stated:
        return stated, []
    file.seek(0)
    start = file.read(2000)
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding, []
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 5 and min(even, odd) <= max(even, odd) / 10:
        return "utf-16-le" if odd > even else "utf-16-be", [table_note("The text is read as UTF-16.")]
    if len(_CONTROL.findall(start.rstrip(b"\0"))) > 2:
        raise InputError("This file is neither text nor a known kind of table; save it as CSV or xlsx and try again.")
    good = bad = 0
    for piece in _unusual_pieces(file):
        text = piece.decode("utf-8", "ignore")
        good += len(text) - len(text.encode("ascii", "ignore"))
        bad += len(piece) - len(text.encode())
    if not bad:
        return "utf-8", []
    if good >= 2 * bad:
        return MOSTLY_UTF8, [table_note("The text is UTF-8 but for a few stray bytes, which are read as cp1252.")]
    cells = unusual_cells(file)
    encoding, *rivals = _likely_encodings(cells)
    remedy = Remedy.of("encoding", None, "Choose the encoding", "if letters look wrong, set ")
    notes = [table_note(f"The text is not UTF-8 and is read as {encoding}.", remedy)]
    return encoding, notes + [_other_reading(cells, encoding, rival) for rival in rivals[:_MOST_RIVALS]]


def _likely_encodings(cells: list[bytes]) -> list[str]:
    """The best, and then those that read otherwise and as well.

    charset-normalizer knows the scripts, but a table has too few words for it to tell the Latin encodings apart.
    """
    from charset_normalizer import from_bytes

    text = b"\n".join(cells)
    words = b" ".join(dict.fromkeys(_WORD.findall(text)))
    faults = {name: _faults(words.decode(name, "replace").split(" ")) for name in _LATIN}
    best = min(_LATIN, key=lambda name: (faults[name], len(_RARE.findall(words.decode(name, "replace")))))
    likely = [best, *(name for name in _LATIN[:4] if name != best and faults[name] == faults[best])]
    if faults[best][0] > 0.5 or (any(faults["cp1252"][:2]) and len(re.findall(rb"[A-Za-z]", words)) < len(words) / 4):
        found = list(from_bytes(text[:100_000], cp_isolation=_OTHER_SCRIPTS))
        likely = [match.encoding for match in found if match.chaos <= found[0].chaos + 0.01] or likely
        if len(text) < 300 and found:  # too few for its word counts to mean anything
            likely.sort(key=lambda name: (_OTHER_SCRIPTS + likely).index(name))
        else:
            del likely[1:]
    is_unlike_western = faults["cp1252"][0] or re.search(rb"[\xa5-\xaf]", text)  # signs such as ¥ and « are no faults
    if is_unlike_western and len(text) < 300 and _COMMON_BIG5.sub(b"", text).isascii():
        is_rare_korean = likely[0] == "cp949" and "\ufffd" in text.decode("euc_kr", "replace")
        likely.insert(0 if is_rare_korean else 1, "big5")  # which charset-normalizer overlooks in a few words
    readings = {text.decode(name, "replace"): name for name in reversed(likely)}
    return [name for name in dict.fromkeys(likely) if name in readings.values()]


def _faults(words: list[str]) -> tuple[float, bool, int]:
    """The share of the words that no language has, whether the others take several, and how hard they are to say."""
    nonsense, used, clusters = 0, set(), 0
    for word in (_SIGNS.sub("", word).replace("İ", "I") for word in words):
        letters = {letter for letter in word.lower() if not letter.isascii()}
        is_odd = not (word[1:] == word[1:].lower() or word.isupper()) or re.fullmatch("[^A-Za-z]{3,}", word)
        if letters and (is_odd or not any(map(letters.issubset, _LANGUAGES.split()))):
            nonsense += 1
            continue
        used |= letters
        sounds = "".join("ca"[unicodedata.normalize("NFD", letter)[0] in "aeiouyæøœı"] for letter in word.lower())
        clusters += len(re.findall("(?=ccc|aaa|^c+$)", sounds))
    return nonsense / len(words), not any(map(used.issubset, _LANGUAGES.split())), clusters


def unusual_cells(file: IO[bytes]) -> list[bytes]:
    """The first distinct cells that are not ASCII, which may come millions of rows down."""
    cells: dict[bytes, None] = {}
    for piece in _unusual_pieces(file):
        cells |= dict.fromkeys(cell for cell in dict.fromkeys(_CELL.findall(piece)) if not cell.isascii())
        if len(cells) >= _MOST_EXAMPLES:
            break
    return list(cells)[:_MOST_EXAMPLES]


def _unusual_pieces(file: IO[bytes]) -> Iterator[bytes]:
    file.seek(0)
    while piece := file.read(2**22):
        piece += file.readline(2**16)
        while piece[-1] >= 0x80 and len(piece) < 2**23 and (more := file.read(1)):  # not within a letter
            piece += more
        if not piece.isascii():
            yield piece


def _other_reading(cells: list[bytes], encoding: str, rival: str) -> Note:
    pairs = ([cell.decode(name, "replace").strip('" ')[:40] for name in (encoding, rival)] for cell in cells)
    ours, theirs = next((pair for pair in pairs if pair[0] != pair[1]), (encoding, rival))
    remedy = Remedy.of("encoding", rival, f"Read it as {quoted(theirs)}", "if so, set ")
    return warning("table", f"The encoding is in doubt: {quoted(ours)} may be meant as {quoted(theirs)}.", remedy)


def undecodable(encoding: str) -> InputError:
    remedy = Remedy.of("encoding", None, "Choose the encoding", "set ", ", or save it again as UTF-8")
    return InputError(f"The file is not valid {quoted(encoding)} throughout.", remedy)
