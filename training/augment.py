"""Variations on a sample that keep its labels true."""

import re
from dataclasses import replace
from functools import partial
from random import Random

from training.samples import IGNORE, OUTSIDE, Part, Sample
from training.values import Values

_ABSTRACTIONS = {
    "PERSON": ["someone", "my sister", "a friend", "my manager", "a colleague", "my partner", "a relative", "a person"],
    "LOCATION": ["a place", "my hometown", "a nearby town", "somewhere", "another city", "my address"],
    "ORGANIZATION": ["my employer", "a company", "an organisation", "an organization", "my school", "my workplace"],
    "MEDICAL": ["a health condition", "a health matter", "my medication", "a medical procedure"],
    "RELIGION": ["my faith", "a belief"],
    "POLITICAL": ["a political view", "a political party"],
    "DATE": ["a date", "a certain day", "a while ago"],
    "AGE": ["a certain age"],
    "AMOUNT": ["an amount", "some money"],
    "PHONE": ["a phone number"],
    "EMAIL": ["an email address"],
}
_GREETINGS = ["Soc, ", "Hey Soc, ", "Hi Soc. ", "ok soc ", "Morning, Soc. ", "Dear Soc,\n", "Thanks Soc. ", "soc "]
_FAREWELLS = [" What do you think, Soc?", " Thanks, Soc.", " night soc", " Soc asked me why.", " I only told Soc."]
_RELATIVE = re.compile(
    r"\bmy (?:wife|husband|son|daughter|sister|brother|niece|nephew|cousin|boss|(?:best |boy|girl)?friend)\b(?!-)",
    re.IGNORECASE,
)
# A rite, a party or an amount seldom fits another's sentence, so those are mostly left alone.
_SELDOM_SWAPPED = {"RELIGION", "POLITICAL", "AMOUNT", "AGE"}


class Augmenter:
    def __init__(self, values: Values, random: Random) -> None:
        self._values, self._random = values, random

    def swap(self, sample: Sample, chance: float) -> Sample:
        """Put new values in place of the entities, in the letter case of the text around them."""
        text, parts = sample.text, []
        for part in sample.parts:
            odds = chance / 2 if part.label in _SELDOM_SWAPPED else chance
            if part.label in (OUTSIDE, IGNORE) or self._random.random() >= odds:
                parts.append(part)
                continue
            value = self._values.like(part)
            if text.isupper():
                value = value.upper()
            elif part.text.islower() and (text.islower() or part.label == "PERSON"):
                value = value.lower()
            elif part.text[0].isupper():
                value = value[0].upper() + value[1:]
            parts.append(Part(value, part.label))
        return replace(sample, parts=tuple(parts))

    def name_relatives(self, sample: Sample) -> Sample:
        """Real entries say "my wife" far more often than her name, so put names where their writers might have."""
        parts = []
        for part in sample.parts:
            match = _RELATIVE.search(part.text) if part.label == OUTSIDE else None
            if not match:
                parts.append(part)
                continue
            before = part.text[: match.start()] + self._random.choice(["", "", f"{match[0]} "])
            name = self._values.like(Part(self._random.choices(["Ann", "Ann Lee"], [9, 1])[0], "PERSON"))
            parts += [Part(before), Part(name, "PERSON"), Part(part.text[match.end() :])]
        return replace(sample, parts=tuple(part for part in parts if part.text))

    def recase(self, sample: Sample) -> Sample:
        """Letter case should help the model and never be needed."""
        roll = self._random.random()
        if roll > 0.27:
            return sample
        change = str.upper if roll < 0.03 else str.lower
        only_entities = roll > 0.24
        parts = (
            part if only_entities and part.label == OUTSIDE else Part(change(part.text), part.label)
            for part in sample.parts
        )
        return replace(sample, parts=tuple(parts))

    def capitalise(self, sample: Sample) -> Sample:
        """Headings and many writers put capitals on ordinary words."""
        if self._random.random() > 0.05:
            return sample

        def some(word: re.Match[str]) -> str:
            return word[0].title() if self._random.random() < 0.25 else word[0]

        parts = (Part(re.sub(r"\b[a-z]{3,}", some, text), label) for text, label in sample.parts)
        return replace(sample, parts=tuple(parts))

    def mistype(self, sample: Sample) -> Sample:
        """Slips of the thumb show that an unknown word need not be a name, and that a misspelt drug is a drug."""
        parts = []
        for text, label in sample.parts:
            slip = partial(self._slip, chance=0.12 if label == "MEDICAL" else 0.02)
            parts.append(Part(re.sub(r"[A-Za-z]{5,}", slip, text), label))
        return replace(sample, parts=tuple(parts))

    def _slip(self, match: re.Match[str], chance: float) -> str:
        word = match[0]
        if self._random.random() > chance:
            return word
        at = self._random.randrange(1, len(word) - 1)
        middle = self._random.choice([word[at + 1], word[at + 1] + word[at], word[at] + word[at : at + 2]])
        return word[:at] + middle + word[at + 2 :]

    def as_in_the_app(self, sample: Sample) -> Sample:
        """Now and then add what the product itself puts in a text: placeholders, abstractions and Soc's name."""
        roll, parts = self._random.random(), sample.parts
        if roll < 0.04:
            parts = tuple(self._hide(part) for part in parts)
        elif roll < 0.055:
            parts = (Part(self._random.choice(_GREETINGS)), *parts)
        elif roll < 0.07:
            parts = (*parts, Part(self._random.choice(_FAREWELLS)))
        return replace(sample, parts=parts)

    def _hide(self, part: Part) -> Part:
        if part.label in (OUTSIDE, IGNORE) or self._random.random() < 0.25:
            return part
        if part.label in _ABSTRACTIONS and self._random.random() < 0.4:
            return Part(self._random.choice(_ABSTRACTIONS[part.label]))
        return Part(self._random.choice([f"[{part.label}_{self._random.randint(1, 12)}]"] * 4 + [f"[{part.label}]"]))
