"""The encodings of text files, and which of them gives the most plausible words.

A log may hold one accented word, too little for detectors that are trained on prose. So each
language reads the words in its own encodings, and the reading that is most likely under that
language's alphabet wins. All costs are minus the logarithm of a rough probability.
"""

import codecs
import math
import re
import unicodedata
from collections.abc import Iterator
from functools import cache

_MARKS = {"utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)}
_MARKS |= {"utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)}
_WESTERN, _CENTRAL = "cp1252 cp850 mac_roman", "cp1250 iso8859_2 cp852"
# A language's encodings, the usual one first; its letters outside ASCII, the commonest first; and
# spellings that it hardly ever has.
_ALPHABETS = {
    "German": (_WESTERN, "üäöß", r"\bß"),
    "French": (
        _WESTERN,
        "éèàêôçîâùûœëï",
        r"[êç]\b|\w[àù]\w|\bè|è(?!s\b|\w\w?\w?[eo])|[aeo]è|ê[^clmnptv]|î[^clmnt]|ç[^aou]|[kw]",
    ),
    "Spanish": (_WESTERN, "óíáéñúºªü", r"[kw]|ñ\b|[ºª]\w"),
    "Portuguese": (_WESTERN, "ãçáíéóêõúâàôºª", r"ç[^aouãõ]|ã(?![oes])|õ[^e]|[ºª]\w|[kwy]"),
    "Italian": (_WESTERN, "àèùòìé", r"[àèùòìé]\w"),
    "Catalan": (_WESTERN, "óàéèíòçúïü", r"[kwzj]|è[aeiou]|ç[^aouà\W]"),
    "Danish": (_WESTERN, "øåæé", r"[zw]|[aeiou][øæ]\b"),
    "Swedish": (_WESTERN, "äöåé", ""),
    "Dutch": (_WESTERN, "ëéïèö", r"[^aeiou][ëï]"),
    "Icelandic": (_WESTERN, "ðáíóæöþúéý", r"\bð|\wþ\b|[czw]"),
    "Czech": (_CENTRAL, "íáéěýčřžšůúňťďó", r"[^bdfmnptv]ě|\b[ěůý]|[qw]"),
    "Slovak": (_CENTRAL, "áíčýéžšťúľôäňóďĺŕ", r"\bý|[qw]"),
    "Polish": (_CENTRAL, "łęążśóćńź", r"\b[ąęń]|[qv]"),
    "Hungarian": (_CENTRAL, "éáőöóíüúű", "[qw]"),
    "Croatian": (_CENTRAL, "čšžćđ", "[qwxy]"),
    "Romanian": (_CENTRAL, "ăţşîâ", r"\bă|ţ(?![aăeiu])|[kqwy]"),
    "Turkish": ("cp1254 cp857", "ıüşçğöâ", r"\bğ|[qwx]"),
    "Lithuanian": ("cp1257", "ėšųžįąūčę", r"\b[ųę]|[qwx]"),
    "Latvian": ("cp1257", "āēīšūņļžķģč", "[qwxy]"),
    "Estonian": ("cp1257", "äõüöšž", "[cqwxy]"),
    "Vietnamese": ("cp1258", "\u0301\u0323\u0300đêôưàơâá\u0309ă\u0303óíúùé", r"\w{8}|[fjwz]"),
    "Greek": (
        "cp1253 iso8859_7 cp737",
        "αοιετνρσηκπμςλυίάέόήγδωύχθφώβξζψϊϋΐΰ",
        r"ς\w|\wσ\b|[άέήίόύώ]\w*[άέήίόύώ]|[βγδζθκλμξπτφχψ]\b",
    ),
    "Russian": (
        "cp1251 koi8_r cp866 iso8859_5",
        "оеаинтсрвлкмдпуяыьзбгчйхжшюцщэфъё",
        r"\b[ыьъ]|[аеиоуыэюя][ыьъ]|[^аеиоуыэюя\W]й",
    ),
    "Ukrainian": ("cp1251 koi8_u", "оаніивтерскдлумпязьбгчхцйжюшєїфщґ", r"\b[иь]"),
    "Serbian": ("cp1251", "аиоенрстјвудкмплзгбчшцћхжњљђфџќѓѕ", ""),
    "Hebrew": ("cp1255", "יוהמלתרשאבנדעםחקפכסןגטצזךףץ", r"[ךםןףץ]\w|\w[כמנצ]\b"),
    "Arabic": ("cp1256", "اليمونرتةبدعسفهكقحأجصطخشإىضزثذغئءظؤآکپچگژ", r"[ةى]\w"),
    "Thai": ("cp874", "านรอก่เงม้ยลวีัดทสติะบปคหแพขจไใชุืู็โำึ์ถผณซศญธษภฐฉฟๆฝฮ๊๋ฤฎฏฒฬฑฆ", ""),
}
# Encodings with two bytes a character: ranges of codes, and the cost of a character in each.
_RANGES = {
    "cp932": ((0x8140, 0x829A, 7.0), (0x829F, 0x8396, 5.0), (0x889F, 0x9872, 7.5), (0xA6, 0xDF, 7)),
    "euc_jp": ((0xA1A1, 0xA3FA, 7.0), (0xA4A1, 0xA5F6, 5.0), (0xB0A1, 0xCFD3, 8.0)),
    "gb18030": ((0xA1A1, 0xA3FE, 7.0), (0xB0A1, 0xD7F9, 7.3)),
    "cp950": ((0xA140, 0xA343, 7.0), (0xA440, 0xC67E, 7.8)),
    "cp949": ((0xA1A1, 0xA3FE, 7.0), (0xB0A1, 0xC8FE, 6.5)),
}
_SIGNS = "\xa0°’‘“”„«»–—…•·€£¥§µ×±²³½©®™№¿¡،"
_VOWELS = "aeiouyæøœıαεηιουωаеиоуыэюяіє"
_SIGN, _ODD, _FOREIGN = 4.5, 5.0, 13.0  # a sign, an odd spelling, a letter of another language


def guess(data: bytes) -> str:
    """The name of the encoding that ``data`` is most likely in."""
    for name, marks in _MARKS.items():
        if data.startswith(marks):
            return name
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > min(len(data), 4096) / 5:
        return "utf-16-le" if odd > even else "utf-16-be"
    if data.isascii() or data.startswith(codecs.BOM_UTF8):
        return "utf-8"
    text = data.decode(errors="replace")
    damaged = text.count("\ufffd")
    if not damaged or len(text) - len(text.encode("ascii", "ignore")) > 4 * damaged:
        return "utf-8"
    # Only the words with accents carry evidence. The second byte of a pair may be any from "@" up.
    start = data.rfind(b"\n", 0, max(0, text.index("\ufffd") - 100)) + 1
    words = dict.fromkeys(re.findall(rb"[@-\xff]+", data[start : start + 200_000]))
    sample = b" ".join([word[:60] for word in words if not word.isascii()][:100])
    return min(_readings(sample), key=lambda reading: reading[0])[1]


def _readings(sample: bytes) -> Iterator[tuple[float, str]]:
    """The cost of each way to read ``sample``, and its encoding."""
    for encodings, letters, unusual in _ALPHABETS.values():
        for rank, encoding in enumerate(encodings.split()):
            text = sample.decode(encoding, "replace")
            prior = 1.5 * (encodings != _WESTERN) + 4.0 * (rank > 0)
            yield prior + _spelling_cost(text, letters, unusual), encoding
    for encoding, ranges in _RANGES.items():
        text = sample.decode(encoding, "replace")
        cost = 1.5 + _ODD * len(re.findall(r"[a-z][^\x00-\x7f]|[^\x00-\x7f][a-z]", text))
        for character in re.findall(r"[^\x00-\x7f]", text):
            code = int.from_bytes(character.encode(encoding, "replace"))
            extension = encoding in ("gb18030", "cp949") and code % 256 < 0xA1
            costs = (x for low, high, x in ranges if low <= code <= high and not extension)
            cost += next(costs, _FOREIGN + 2)
        yield cost + 2.0 * len(re.findall("[A-Za-z]", text)), encoding


def _spelling_cost(text: str, letters: str, unusual: str) -> float:
    latin, costs = letters[0] < "α", _letter_costs(letters)
    lower, cost = text.replace("İ", "ı").lower(), 0.0
    for character in re.findall(r"[^\x00-\x7f]", lower):
        other = _SIGN if character in _SIGNS else _FOREIGN
        cost += costs.get(character, other) + 1.5 * latin  # most Latin letters are in ASCII
    shape = "".join(map(_shape, text))
    oddities: float = len(re.findall(r"[vc][VC]|[VC]{2}[vc]|(?<=\w)!(?=\w)|[vV]{3}", shape))
    oddities += len(re.findall(unusual, lower)) if unusual else 0
    oddities += len(re.findall(r"\b[^\W\x00-\x7fàèé]\b", lower)) / 2  # a letter alone
    if not latin:
        oddities += 2 * len(re.findall(r"[a-z][^\W\x00-\x7f]|[^\W\x00-\x7f][a-z]", lower))
    clusters = len(re.findall("(?=ccc|vv)", shape.lower()))
    capitals = len(re.findall("(?=[VC]{2})", shape))
    plain = len(re.findall("[a-z]", lower))
    return cost + _ODD * oddities + 0.7 * clusters + 0.3 * capitals + 2.0 * plain


@cache
def _letter_costs(letters: str) -> dict[str, float]:
    """Frequencies fall geometrically, to a thirtieth for the last letter of a long alphabet."""
    step = min(0.3, 3.4 / len(letters))
    total = sum(math.exp(-step * rank) for rank in range(len(letters)))
    return {letter: step * rank + math.log(total) for rank, letter in enumerate(letters)}


@cache
def _shape(character: str) -> str:
    """v or c for a vowel or consonant, in its own case; x for a caseless letter; ! for a sign."""
    if not character.isalpha():
        return " " if character in " _|\xa0’–·" or unicodedata.combining(character) else "!"
    if not character.islower() and not character.isupper():
        return "x"
    kind = "v" if unicodedata.normalize("NFD", character.lower())[0] in _VOWELS else "c"
    return kind.upper() if character.isupper() else kind
