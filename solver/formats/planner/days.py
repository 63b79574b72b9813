"""Days as people write them: Mon,Thu or lunes a viernes or 1;4 or a date."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date, timedelta

from solver.errors import InputError
from solver.formats.planner.findings import quoted
from solver.formats.planner.weekdays import (
    WITH_SATURDAY,
    AmbiguousDayError,
    Meaning,
    languages_of,
    meanings,
    plain,
    words_of,
)
from solver.model.wording import WEEKDAYS

_DATE = r"\d{4}-\d\d-\d\d"
_WORD = r"[2-6]a\b|[^\W\d]+"
_DAY = rf"{_DATE}|(?:{_WORD})\.?|\d+(?:\.0+)?"
_RANGE = re.compile(rf"({_DAY})(?:-({_DAY}))?")
_CHAIN = re.compile(rf"(?:{_WORD})\.?(?:-(?:{_WORD})\.?){{2,}}")  # mon-wed-fri is a list
_TO = re.compile(rf" ?(?:[-\u2013\u2014]|\.\.|\b(?:{'|'.join(words_of('to'))})\b) ?")
_AND = re.compile(rf"\b(?:{'|'.join(words_of('conjunction'))}|days?)\b")
_FILLER = re.compile(rf"\b(?:{'|'.join(words_of('fillers'))})\b ?")


def _parts(text: str) -> list[str]:
    """The single days and the ranges of a text, with a hyphen in each range."""
    text = _AND.sub(" ", _TO.sub("-", re.sub(r"(?<=\b[2-6])\.?[a\u00b0]\b", "a", plain(text))))
    if not re.search(r"\d(?!a\b)", text):  # "every 2 days" is not day 2
        text = _FILLER.sub("", text).strip() or text
    parts = re.findall(r"[^ ,;/|&+\[\]'\"]+", text)
    return [
        day for part in parts for day in (part.split("-") if _CHAIN.fullmatch(part) else [part])
    ]


def _words(parts: list[str]) -> list[str]:
    return re.findall(_WORD, " ".join(parts))


def _weekday(text: str) -> int | None:
    with suppress(AmbiguousDayError):
        word = plain(text).rstrip(".")
        if len(meaning := meanings([word], []).get(word, ())) == 1:
            return meaning[0]
    return None


class Calendar:
    """The horizon, with a weekday and perhaps a date for each day."""

    def __init__(self, days: int, first_day: str | None) -> None:
        self.days = days
        self.start: date | None = None
        self.notes: list[str] = []  # what the user should check of the texts parsed so far
        self._languages: list[str] = []
        text = (first_day or WEEKDAYS[0]).strip()
        if (weekday := _weekday(text)) is None:
            try:
                self.start = date.fromisoformat(text.removesuffix(" 00:00:00"))
                self.start + timedelta(days)
            except (ValueError, OverflowError):
                raise InputError(
                    "problem.first_day must be a weekday, or a date as year-month-day such as "
                    f"2027-01-04, not {quoted(text)}."
                ) from None
            weekday = self.start.weekday()
        self.weekday = weekday
        self.first_day = self.start.isoformat() if self.start else WEEKDAYS[weekday]

    def learn(self, texts: Iterable[str]) -> None:
        """Take the language of a whole column, for words such as "do" that differ between them."""
        words = {word for text in set(texts) for word in _words(_parts(text))}
        self._languages = languages_of(words) if len(words) > 1 else []

    def parse(self, text: str) -> set[int]:
        """The days named, from 0. A weekday stands for each one in the horizon."""
        parts = _parts(text)
        named = meanings(_words(parts), self._languages)
        days: set[int] = set()
        for part in parts:
            if (word := part.removesuffix(".")) in named:
                days |= self._on_weekdays(named[word])
            elif match := _RANGE.fullmatch(part):
                days |= self._between(match[1], match[2] or match[1], named)
            else:
                raise ValueError(_not_a_day(part))
        for word in sorted(named.keys() & WITH_SATURDAY):
            note = f"Check: {quoted(word.replace('_', ' '))} is read as Monday to Friday only."
            self.notes += [note] * (note not in self.notes)
        return days

    def _between(self, first: str, last: str, named: dict[str, Meaning]) -> set[int]:
        ends = [named.get(word.removesuffix("."), ()) for word in (first, last)]
        if all(len(meaning) == 1 for meaning in ends):
            [start], [end] = ends
            return self._on_weekdays([(start + step) % 7 for step in range((end - start) % 7 + 1)])
        start, end = self._day(first), self._day(last)
        return {(start + step) % self.days for step in range((end - start) % self.days + 1)}

    def _on_weekdays(self, weekdays: Sequence[int]) -> set[int]:
        return {day for day in range(self.days) if (self.weekday + day) % 7 in weekdays}

    def _day(self, word: str) -> int:
        if re.fullmatch(_DATE, word):
            if self.start is None:
                raise ValueError(
                    f"{quoted(word)} is a date, but problem.first_day is not (if a spreadsheet "
                    "made it out of 1-5, type mon-fri)"
                )
            try:
                day = (date.fromisoformat(word) - self.start).days
            except ValueError:
                raise ValueError(f"{quoted(word)} is not a date") from None
            span = f"{self.start} to {self.start + timedelta(self.days - 1)}"
        elif word[0].isdecimal() and word[-1].isdecimal() and len(word) < 10:
            day, span = int(float(word)) - 1, f"days 1 to {self.days}"
        else:
            raise ValueError(_not_a_day(word))
        if not 0 <= day < self.days:
            raise ValueError(f"{quoted(word)} is outside the plan, which has {span}")
        return day


def _not_a_day(word: str) -> str:
    return f"{quoted(word)} is not a day; write days as Mon,Thu or mon-fri or 1;4"
