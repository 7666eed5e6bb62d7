"""Years, quarters, months, weeks and days in their usual spellings."""

import datetime
import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .numerals import Cells

MONTHS = [  # English, German, French, Spanish, Italian, Portuguese and Dutch
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
]
MONTH_OF = {
    name[:length]: month
    for month, names in enumerate(MONTHS, 1)
    for name in names.split()
    for length in (3, 4, len(name))
    if name[:length] != "jui"
}
PARTS = {"quarter": "q qtr quarter quartal t trim k kv", "half": "h s", "month": "m"}
PARTS["week"] = "w wk week kw cw"
PART_OF = {word: part for part, words in PARTS.items() for word in words.split()}
CLOCK = re.compile(
    r"(?:t| |, )(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)? ?([ap]m)? ?(?:z|utc|gmt|([+-]\d\d):?(\d\d)?)?$"
)
FILLER = re.compile(
    r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |(?<=\d)(?:st|nd|rd|th)\b|\b(?:of|de)\b"
    r"|^fy ?|^'|[年月日]"
)
NEAR_FUTURE = 10  # years; a column of two-digit years is taken to end no later than this


class Stamp(NamedTuple):
    """A date's fields. The year may still have two digits."""

    kind: str  # "year", "half", "quarter", "month", "week" or "day"
    year: int
    part: int = 1  # which half, quarter, month or week
    day: int = 1
    seconds: int = 0
    offset: int = 0  # of the clock from UTC, in seconds


def plain(text: str) -> str:
    """Return text in lower case with no accents."""
    letters = unicodedata.normalize("NFKD", text.lower())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def stamps(cell: str) -> dict[str, Stamp]:
    """Return the readings of a cell: under "dmy", "mdy" and "ymd", or under "" if it is plain."""
    text, seconds, offset = FILLER.sub(" ", plain(cell[:60])).strip(), 0, 0
    if (clock := CLOCK.search(text)) and clock.start() > 4:
        hour, minute, second, zone, zone_minute = (int(clock[i] or 0) for i in (1, 2, 3, 5, 6))
        hour = hour % 12 + 12 * (clock[4] == "pm") if clock[4] else hour
        if hour > 24 or minute > 59:
            return {}
        seconds, text = 3600 * hour + 60 * minute + second, text[: clock.start()]
        offset = 3600 * zone + 60 * zone_minute * (-1 if zone < 0 else 1)
    if not re.fullmatch(r"[a-z0-9][a-z0-9 ,./:'’–-]*", text):
        return {}
    tokens = re.findall(r"[a-z]+|\d+", text)
    digits, words = [t for t in tokens if t.isdigit()], [t for t in tokens if t.isalpha()]
    if len(words) > 1 or any(len(t) not in (1, 2, 4) for t in digits):
        return {}
    if words:
        found = _named(words[0], digits, tokens)
    else:
        found = {} if re.search("[,:']", text) and len(digits) > 2 else _numbered(digits, text)
    return {order: s._replace(seconds=seconds, offset=offset) for order, s in found.items()}


def _named(word: str, digits: list[str], tokens: list[str]) -> dict[str, Stamp]:
    """Read Jan 2020, 31 Jan 2020, 2020 Q1, 1Q20, 2020-W05 and the like."""
    by_length = sorted(digits, key=len)
    if not digits or len(by_length[-1]) < 2:
        return {}
    n = [int(t) for t in digits]
    year_first = len(digits[0]) == 4 or (word in PART_OF and tokens[1:2] == [word])
    year_first = year_first and len(digits[0]) >= len(digits[-1])
    year, rest = (n[0], n[1:]) if year_first else (n[-1], n[:-1])
    if word in MONTH_OF and len(rest) < 2:
        return {"": Stamp("day" if rest else "month", year, MONTH_OF[word], *rest)}
    if word in PART_OF and 1 <= len(rest) <= 1 + (PART_OF[word] == "week"):
        return {"": Stamp(PART_OF[word], year, *rest)}
    return {}


def _numbered(digits: list[str], text: str) -> dict[str, Stamp]:
    n, long = [int(t) for t in digits], [len(t) == 4 for t in digits]
    if long == [True]:
        return {"": Stamp("year", n[0])}
    if long in ([True, False], [False, True]) and "," not in text:
        return {"": Stamp("month", *(n if long[0] else n[::-1]))}
    if long == [False, False] and re.fullmatch(r"\d\d?[/-]\d\d", text):
        return {"dmy": Stamp("month", n[1], n[0]), "ymd": Stamp("month", *n)}
    if long == [True, False, False]:
        return {"": Stamp("day", *n)}
    if long not in ([False, False, True], [False] * 3) or len(digits[2]) == 1:
        return {}
    found = {"dmy": Stamp("day", *n[::-1])}
    if "." not in text or n[1] > 12:  # those who write dates with points put the day first
        found["mdy"] = Stamp("day", n[2], n[0], n[1])
    if "-" in text and not long[2]:
        found["ymd"] = Stamp("day", *n)
    return found


def is_date(cell: str) -> bool:
    return bool(stamps(cell))


def moment(stamp: Stamp) -> datetime.datetime | None:
    """Return the start of a stamp's period, or None if the calendar has no such date."""
    months = {"half": 6, "quarter": 3}.get(stamp.kind, 1)
    try:
        if stamp.kind == "week":
            return datetime.datetime.fromisocalendar(stamp.year, stamp.part, stamp.day)
        day = datetime.datetime(stamp.year, months * (stamp.part - 1) + 1, stamp.day)
        return day + datetime.timedelta(seconds=stamp.seconds)
    except (ValueError, OverflowError):
        return None


def with_centuries(column: Sequence[Stamp]) -> list[Stamp]:
    """Complete two-digit years, so that 99 runs on into 00 and the last is not far ahead."""
    short = [stamp.year for stamp in column if stamp.year < 100]
    if not short:
        return list(column)
    years = np.unwrap(short, period=100)
    years += (datetime.date.today().year + NEAR_FUTURE - years.max()) // 100 * 100
    full = iter(years.tolist())
    return [s._replace(year=int(next(full))) if s.year < 100 else s for s in column]


def respelled(cells: Cells, serial: bool) -> Cells:
    """Rewrite the spellings that only a whole column can tell from numbers or other dates."""

    def rewritten(pattern: str, form: str) -> Cells | None:
        found = [re.fullmatch(pattern, cell) for cell in cells.values()]
        if sum(map(bool, found)) < 0.8 * len(found):
            return None
        pairs = zip(cells.items(), found, strict=True)
        return {line: match.expand(form) if match else cell for (line, cell), match in pairs}

    texts, year = list(cells.values()), r"([12]\d{3})"
    spans = [re.fullmatch(r"(?:FY ?)?(\d{4})[-/–](\d\d|\d{4})", text) for text in texts]
    if len(texts) > 1 and all(s and (int(s[2]) - int(s[1])) % 100 == 1 for s in spans):
        return {line: s[1] for line, s in zip(cells, spans, strict=True) if s}  # as in 2019/20
    quarterly = all(re.fullmatch(rf"{year}[-/:. ][1-4]", text) for text in texts)
    if quarterly and len({text[:4] for text in texts}) > 1:
        return {line: f"{cell[:4]}Q{cell[-1]}" for line, cell in cells.items()}
    found = rewritten(rf"{year}(\d\d)(\d\d)(?:\.0)?", r"\1-\2-\3")
    found = found or rewritten(rf"{year}(0[1-9]|1[0-2])(?:\.0)?", r"\1-\2")
    found = found or rewritten(rf"{year}(?:\.0+)?", r"\1")
    if found or not all(re.fullmatch(r"\d+([.,]\d+)?", text) for text in texts):
        return found or cells
    x = np.array([float(text.replace(",", ".")) for text in texts])
    if ((x > 1000) & (x < 3000)).all():  # 1949.083 as R writes February, or 1949.02
        months = np.round(12 * x) if abs(12 * x - np.round(12 * x)).max() < 0.07 else None
        if months is None and np.isin(np.round(x % 1 * 100, 6), range(1, 13)).all():
            months = x // 1 * 12 + np.round(x % 1 * 100) - 1
        if months is not None:
            return dict(
                zip(cells, (f"{m // 12:.0f}-{m % 12 + 1:02.0f}" for m in months), strict=True)
            )
    if serial and ((x > 366) & (x < 80_000)).all() and x.max() > 10_000:
        x = (x - 25569) * 86400  # a spreadsheet counts days from the end of 1899
    elif not ((x > 1e8) & (x < 5e9)).all():  # and Unix counts seconds from 1970
        return cells
    return dict(
        zip(cells, np.round(x).astype("int64").astype("M8[s]").astype(str).tolist(), strict=True)
    )
