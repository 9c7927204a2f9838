"""Whether a word could be spelt so in a language.

The same bytes are `Plzeň` in one code page and `Plzeò` in another, and only the first is spelt as
some language spells. Each rule here notices the letters of a wrong code page. None is a full
account of its language.
"""

import re
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple


class Language(NamedTuple):
    letters: str
    """In lower case, besides a to z."""
    never: str = "$^"
    """What its words do not contain. `V` stands for any vowel, and `C` for any other letter."""
    latin: bool = True

    def spells(self, word: str) -> bool:
        """`word` is in lower case."""
        if not all(c in self.letters or (self.latin and c.isascii()) for c in word):
            return False
        return _pattern(self.never).search(word) is None


@cache
def _pattern(rule: str) -> re.Pattern[str]:
    return re.compile(rule.replace("V", f"[{_VOWELS}]").replace("C", f"[^{_VOWELS}]"))


_VOWELS = "aeiouyàáâãäåæèéêëìíîïòóôõöøùúûüýÿœăąěęőůűıāēėīįūų"

GERMAN = Language("äöüßé", "^ß")
FRENCH = Language(
    "àâæçéèêëîïôœùûüÿ",
    "[èê]V|[aeoéè][èê]|^è[^cgnrstvz]|.è$|ièk|è(k(?!e$)|n[yi]|ic)|ê($|[bdgjkwxz]|c[^h]|sk)"
    "|[êû].*[kwz](?<!ez)|[kwz].*[êû]|[âîû].*[âîû]|Vœ|œ$|^œ[clmnprw]|(?<!o)ù|[àù]."
    "|(?<!V)ï|ï$|^æ|Væ|æ(?!t|c|$)|ç(?![aouàâôû])",
)
WESTERN = (
    GERMAN,
    FRENCH,
    Language("áéíóúüñ", "Cñ|ñ(?!V)"),  # Spanish
    Language(  # Portuguese
        "áàâãçéêíóôõú",
        "ã(?!o$|os|e|s?$|zinh)|â.*ã$|uã$|õ(?!e)|ê(?![dglmnrsz]|$)|êsk|êdz|[rcs]zê|à(?!s?$)|çC",
    ),
    Language("àèéìòù", "[àèìòù].|[aeoj][èìòù]|[ky].*ì"),  # Italian
    Language("àèéíïòóúüç", "[èò]V|[aeoíj][èò]|^è|[kwz]|ì|(?<![aeiou])ï|è[bdkvy]|çC"),  # Catalan
    Language("äéëïöü", "(?<!V)ï"),  # Dutch
    Language("åäöéü"),  # Swedish and Finnish
    Language(  # Danish and Norwegian
        "æøåé", "[aeiou]æ|[aiou]ø|[æø][aiou]|eø[^s]|ø[eé](?!n$|r$|rne|t$)|[pv]øe|[cz][æø]|[æø]z"
    ),
    Language("äöõüšž", "[cqwxyz]|õ$|õ.*[öõü]|[öü].*õ|V.*õ(?![eiu])"),  # Estonian
)
ICELANDIC = (Language("áéíóúýþæöðø", "^ð|þ(?!V|[jrv])|ý$|[cqwz]|[aeiou]ø|ø[aeiouí]"),)

CENTRAL = (
    GERMAN,
    Language(  # Czech
        "áčďéěíňóřšťúůýž",
        "(?<![bdfmnptv])ě|^[řů]$|ř.*g|^ů|[cjlnrsyg]ř|(?<=C)ř(?!V|t|b)|^ř(?!V)|(?<=[^rlaeiouyáéěíóúůý])č"
        "(?!V|[ktnlr])|[ďťň][eěií]|(?<=[^aeiouyáéěíóúůýrš])[ďň]",
    ),
    Language(  # Slovak
        "áäčďéíĺľňóôŕšťúýž",
        "V[ĺŕ]|[ĺŕ](?!C)|^[ĺŕ]|[ľďťň][eií]|(?<=[^aeiouyáäéíóôúýrlš])č(?!V|[ktnl])",
    ),
    Language("ąćęłńóśźż", "^[ąęń]|[aeouy][ąę]|[ąę]V|[ćńśź]V|v|[^aeiouyąęóśźr]ć"),  # Polish
    Language("áéíóöőúüű"),  # Hungarian
    Language("ăâîşţ", "[kwy]"),  # Romanian
    Language("čćđšž", "[qwxy]|[^aeiour][čćđ](?!V)|đ[iu]r$|rđi$|rć"),  # Croatian and Slovene
)
TURKISH = (GERMAN, Language("âçğıîöşûü", "(?<!V)ğ|[qwx]|[aıou]ğir$"))
BALTIC = (
    Language("ąčęėįšųūž", "[qwx]|ųV|[aeou]ų|[ęą]V"),
    Language("āčēģīķļņšūž", "[qwxy]|(?<=C)[ķļņģ](?!V)"),
)

CYRILLIC = (
    Language(  # Russian, Ukrainian, Belarusian and Bulgarian
        "абвгдежзийклмнопрстуфхцчшщъыьэюяёєіїґў",
        "^[ъыь]|[аеиоуыэюяйьъ][ьыъ]|[^аеёиоуыэюяєії]й|^й[^ое]|[жшчщ]ы|^[^аеёиоуыэюяєіїъ]{5}",
        latin=False,
    ),
    Language("абвгдежзиклмнопрстуфхцчшђјљњћџѓѕќ", "^[^аеиоур]{4}", latin=False),  # Serbian
)
GREEK = (
    Language(
        "αβγδεζηθικλμνξοπρστυφχψωςάέήίόύώϊϋΐΰ",
        "ς.|σ$|[άέήίόύώ].*[άέήίόύώ]|(?<![αεηουω])[ϊϋΐΰ]",
        latin=False,
    ),
)
HEBREW = (Language("".join(map(chr, range(0x5D0, 0x5EB))), "[ךםןףץ].", latin=False),)
ARABIC = (Language("".join(map(chr, range(0x621, 0x64B))), "[ةى].", latin=False),)

_WORD = re.compile(r"[^\W\d_ªº²³¹¼½¾µ]+")
_PUNCTUATION = "\xa0‘’“”„–—…·°€§№×‰•"
_LETTER = r"[^\W\d_]"
# A sign that stands in a word is a letter of another code page.
_SIGN_IN_PLACE = re.compile(
    rf"(?<!{_LETTER})(?:«|[¡¿](?=[A-Z]))|[»®™](?!{_LETTER})|(?<=[ms])[²³](?![a-z])"
    rf"|(?:(?<![a-z])|(?<=[ndt]))[ºª](?!{_LETTER})|µ(?=[ms]?$)|(?<=[a-z])´(?=[A-Za-z])"
    rf"|(?<![^\x00-@[-`{{-\x7f])[£©±½¼¾²³](?![^\x00-@[-`{{-\x7f])"
)
_MISPLACED = re.compile(
    rf"[ÂÃ][\xa0-¿]|[‘“„]$|{_LETTER}[„‰§•×€№]{_LETTER}|[‰§•×]{_LETTER}{{2}}|\d×$|^[’”]{_LETTER}{{3}}"
    rf"|{_LETTER}°[a-z]{{2}}"
    r"|^[‘’“”–—•…‰](?!\d|.*[A-Za-z]{2})."  # the first byte of a Japanese character
)
_SHORT_WORDS = frozenset(("à", "á", "å", "é", "è", "í", "ó", "ö", "ø", "çà", "ça"))


def is_spelt(text: str, languages: Sequence[Language]) -> bool:
    """Whether each word of a short text is of one of `languages`, and each sign is in place."""
    if _MISPLACED.search(text):
        return False
    signs = _WORD.sub("", _SIGN_IN_PLACE.sub(" ", text))
    if not all(sign.isascii() or sign in _PUNCTUATION for sign in signs):
        return False
    for found in _WORD.finditer(text):
        if (word := found[0]).isascii():
            continue
        lower = word.replace("İ", "ı").lower()
        latin = [each.latin for each in languages if each.spells(lower)]
        if not latin or not _has_usual_capitals(word):
            return False
        if all(latin) and not any(map(str.isascii, word)):
            after_digit = text[: found.start()][-1:].isdigit() and word not in ("è", "é")
            if after_digit or lower not in _SHORT_WORDS:
                return False
    return True


def _has_usual_capitals(word: str) -> bool:
    """All capitals, or else none but at the start of a part, as in `SaintÉtienne`."""
    word = word.replace("ß", "")
    if word.isupper() or word[1:] == word[1:].lower():
        return True
    parts = re.findall(r"[A-ZÉÅÄÖØ]?[^A-ZÉÅÄÖØ]+|[A-Z]+(?![a-zß-ÿ])|.", word)
    return all(
        part.isascii() or (len(part) > 3 and part[1:].islower() and part[1].isascii())
        for part in parts
    )


def is_east_asian(text: str, codec: str, common: range) -> bool:
    """Whether a short text has a character in daily use, whose first byte is in `common`.

    A character beside a small Latin letter, or a half-width kana, is a sign of a wrong code page.
    """
    if re.search("[a-z][^\x00-\x7f]|[^\x00-\x7f][a-z]|[\x80-\x9f\ue000-\uf8ff\uff61-\uff9f]", text):
        return False
    usual = [c.encode(codec, "replace")[0] in common for c in text if not c.isascii()]
    return 2 * sum(usual) >= len(usual)
