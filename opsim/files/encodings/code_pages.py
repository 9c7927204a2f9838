"""Which code page a file is in, told from the spelling of its words."""

import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from opsim.files.encodings import spelling
from opsim.files.encodings.spelling import Language, is_east_asian, is_spelt

WESTERN = "cp1252"
MOST_WORDS = 500
"""This many different words that are not ASCII are judged."""

_WORD = re.compile(rb"(?<![0@-~\x80-\xff])[0@-~]*+[\x80-\xff][0@-~\x80-\xff]*+")
_DIGITS_ALIKE = bytes.maketrans(b"123456789", b"0" * 9)
_PIECE = 1 << 16
_CONTROL = re.compile("[\x80-\x9f]")
"""No text has these, so one of them rules a code page out."""
# An unusual sign, a word of accented letters alone, an accented capital inside a word, or a piece
# of UTF-8.
_NEVER_WESTERN = re.compile(
    "[^\x00-\x7f\xa0À-ÿŒœŠšŽž‘’“”«»–—…€£°‰²·§ºª©]|[À-ÿ]{4}|[a-z][À-Þ][a-z]|[ÂÃ][\xa0-¿]"
)


class _CodePage(NamedTuple):
    codec: str
    accepts: Callable[[str], bool]
    trusted: bool = True
    """Whether its rules are strict enough to choose it. If not, it only casts doubt on others."""


def _of(codec: str, languages: tuple[Language, ...], trusted: bool = True) -> _CodePage:
    return _CodePage(codec, partial(is_spelt, languages=languages), trusted)


def _east_asian(codec: str, first: int, last: int, trusted: bool) -> _CodePage:
    accepts = partial(is_east_asian, codec=codec, common=range(first, last + 1))
    return _CodePage(codec, accepts, trusted)


_USUAL = _of(WESTERN, spelling.WESTERN)
_OTHERS = (
    # The ð, þ and ý of Icelandic are the ğ, ş and ı of Turkish, so it has to compete like them.
    _of(WESTERN, spelling.ICELANDIC),
    _of("cp1250", spelling.CENTRAL),
    _of("iso-8859-2", spelling.CENTRAL),
    _of("cp1254", spelling.TURKISH),
    _of("cp1251", spelling.CYRILLIC),
    _of("koi8-r", spelling.CYRILLIC),
    _east_asian("cp932", 0x81, 0x98, trusted=True),
    *(_of("cp1257", (language,), trusted=False) for language in spelling.BALTIC),
    _of("koi8-u", spelling.CYRILLIC, trusted=False),
    _of("cp866", spelling.CYRILLIC, trusted=False),
    _of("cp1253", spelling.GREEK, trusted=False),
    _of("cp1255", spelling.HEBREW, trusted=False),
    _of("cp1256", spelling.ARABIC, trusted=False),
    _of("cp850", spelling.WESTERN, trusted=False),
    _of("cp852", spelling.CENTRAL, trusted=False),
    _of("mac-roman", spelling.WESTERN, trusted=False),
    _east_asian("euc-jp", 0xA1, 0xCF, trusted=False),
    _east_asian("gbk", 0xB0, 0xD7, trusted=False),
    _east_asian("cp949", 0xB0, 0xC8, trusted=False),
    _east_asian("big5", 0xA4, 0xC6, trusted=False),
)


class Doubt(NamedTuple):
    """Why no code page can be chosen."""

    offset: int
    """Where a word begins that shows it."""
    readings: dict[str, str]
    """That word in each of the likeliest code pages. It is empty if none is likely."""


class _Reading(NamedTuple):
    page: _CodePage
    words: list[str]
    odd: list[int]
    """The numbers of the words that are not spelt as the languages of the code page spell."""


def code_page_of(data: bytes) -> str | Doubt:
    """Windows-1252 unless another spells more words well, and another only if it clearly does."""
    offsets = _words(data)
    words = [data[offset : offset + len(word)] for word, offset in offsets.items()]
    usual = _read(words, _USUAL)
    if not usual.odd:
        return WESTERN
    possible = not any(map(_NEVER_WESTERN.search, usual.words))
    others = (_read(words, page) for page in _OTHERS)
    readings = [usual, *(each for each in others if not any(map(_CONTROL.search, each.words)))]
    readings.sort(key=lambda each: len(each.odd))
    best = readings[0]
    rivals = [each for each in readings if each.words != best.words]
    lead = len(rivals[0].odd) - len(best.odd)
    tied = any(each.page.trusted and len(each.odd) == len(best.odd) for each in rivals)
    if best.words == usual.words and possible and (best is usual or not tied):
        return WESTERN
    # Two words of a Western file may look foreign by chance.
    clear = lead >= 2 and len(usual.odd) - len(best.odd) >= (3 if possible else 2)
    if clear and best.page.trusted and len(best.odd) <= len(words) / 10:
        return best.page.codec
    return _doubt(readings, usual, possible, list(offsets.values()))


def _doubt(readings: list[_Reading], usual: _Reading, possible: bool, offsets: list[int]) -> Doubt:
    """`readings` has the best first. `possible` says that the `usual` one is not ruled out."""
    most = min(len(readings[0].odd) + 1, len(offsets) // 3)
    likely = [each for each in readings if len(each.odd) <= most or (each is usual and possible)]
    number = max(usual.odd, key=lambda i: len({each.words[i] for each in likely}))
    shown: dict[str, str] = {}
    for each in likely:
        if each.words[number] not in shown.values() and "\ufffd" not in each.words[number]:
            shown.setdefault(each.page.codec, each.words[number])
    return Doubt(offsets[number], shown)


def _words(data: bytes) -> dict[bytes, int]:
    """Where the first different words that are not ASCII begin. Any digit counts as 0."""
    found: dict[bytes, int] = {}
    start = 0
    while start < len(data) and len(found) < MOST_WORDS:
        end = data.find(b"\n", start + _PIECE) + 1 or len(data)
        piece = data[start:end]
        if not piece.isascii():
            for word in _WORD.finditer(piece.translate(_DIGITS_ALIKE)):
                found.setdefault(word[0][:200], start + word.start())
                if len(found) == MOST_WORDS:
                    break
        start = end
    return found


def _read(words: list[bytes], page: _CodePage) -> _Reading:
    texts = [word.decode(page.codec, "replace") for word in words]
    odd = [i for i, text in enumerate(texts) if "\ufffd" in text or not page.accepts(text)]
    return _Reading(page, texts, odd)
