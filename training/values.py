"""Invented values to swap into labelled text, so that the model learns contexts and shapes, not a list."""

import re
import string
from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import date
from random import Random

from faker import Faker

from training import vocabularies
from training.samples import Part, Sample

_TERMS = ("procedures", "conditions", "drugs", "faiths", "politics")
_PLAIN_OPENINGS = """
    Able Apex Bargain Blue Bold Busy Castle City Classic Crystal Direct Early Easy Express Family First Friendly Gentle
    Grand Handy Honest Ideal Kind Lucky Metro Modern Neat Perfect Premier Pure Ready Red Royal Silver Smart Solid Speedy
    Star Super Sure Tidy Total True United Urban Value Village Warm Wise
""".split()  # noqa: SIM905
_PLAIN_ENDINGS = """
    Bakes Basket Beds Bites Blinds Books Box Brew Cabs Care Cleaners Cuts Doors Feet Fit Fix Foods Freight Garden Hands
    Harvest Kitchen Lawns Linen Mart Nails Paints Parcels Parts Pets Plate Pools Press Roofing Shine Shoes Signs Start
    Steps Stitch Supply Table Tools Toys Travel Wash Wheels Windows Works
""".split()  # noqa: SIM905
_DATE_FORMATS = ["%d/%m/%Y", "%m/%d/%y", "%Y-%m-%d", "%d %B %Y", "%B %d, %Y", "%b %d", "%d %B", "%B %Y", "%d.%m.%Y"]


class Values:
    def __init__(self, journal: Iterable[Sample], random: Random) -> None:
        self._random = random
        self._english, self._others = (
            self._fakers(vocabularies.ENGLISH_LOCALES),
            self._fakers(vocabularies.OTHER_LOCALES),
        )
        self._namers = self._fakers(vocabularies.NAME_LOCALES)
        self._places = vocabularies.places()
        self._own = {name: vocabularies.own(name) for name in (*_TERMS, "organizations", "names")}
        self._list_of = {term.lower(): name for name in _TERMS for term in self._own[name]}
        self._nicknames = vocabularies.own("nicknames")
        self._rare = {"drugs": vocabularies.drugs(), "conditions": vocabularies.diseases()}
        seen = defaultdict(set)
        for part in (part for sample in journal for part in sample.parts):
            seen[part.label].add(part.text)
        self._seen = {label: sorted(texts) for label, texts in seen.items()}
        self._makers: dict[str, Callable[[str], str]] = {
            "PERSON": self._person,
            "LOCATION": self._location,
            "ORGANIZATION": self._organization,
            "MEDICAL": self._term,
            "RELIGION": self._term,
            "POLITICAL": self._term,
            "DATE": self._date,
            "AGE": lambda _: str(random.randint(2, 99)),
            "PHONE": lambda _: self._faker().phone_number(),
            "EMAIL": lambda _: self._faker().email(safe=False),
            "URL": lambda _: self._faker().url().removeprefix(random.choice(["", "https://", "http://"])).rstrip("/"),
            "HANDLE": lambda old: ("@" if old.startswith("@") else "") + self._faker().user_name(),
            "SECRET": self._scramble,
            "GOVERNMENT_ID": self._scramble,
            "FINANCIAL": self._scramble,
            "IP_ADDRESS": lambda _: self._faker().ipv4(),
        }

    def like(self, part: Part) -> str:
        """Another value of the same type and, where that matters to the sentence, the same form."""
        maker = self._makers.get(part.label)
        return maker(part.text) if maker else self._random.choice(self._seen.get(part.label, [part.text]))

    def _fakers(self, locales: list[str]) -> list[Faker]:
        fakers = [Faker(locale, use_weighting=False) for locale in locales]
        for faker in fakers:
            faker.seed_instance(self._random.getrandbits(32))
        return fakers

    def _faker(self) -> Faker:
        return self._random.choice(self._random.choice([self._english, self._others]))

    def _person(self, old: str) -> str:
        faker = self._random.choice(self._random.choice([self._english, self._namers, self._namers]))
        first, last = str(faker.first_name()), str(faker.last_name())
        roll = self._random.random()
        if roll < 0.3:
            first = self._random.choice(self._own["names"])
        elif roll < 0.42:  # A name that no list holds.
            first, last = first[:3] + last[-4:].lower(), last[:4] + first[-3:].lower()
        elif roll < 0.47 and " " not in old:  # A nickname can be any word; only the sentence tells.
            return self._random.choice(self._nicknames)
        elif roll < 0.485 and " " not in old:
            return "".join(self._random.choices("ABCDEJKLMRST", k=2))
        if " " not in old:
            return self._random.choices([first, last], [4, 1])[0]
        initial = self._random.choice(string.ascii_uppercase)
        middle = self._random.choices(["", f"{initial}. ", f"{initial} ", f"{faker.first_name()} "], [14, 2, 1, 1])[0]
        return f"{first} {middle}{last}"

    def _location(self, old: str) -> str:
        if not re.search(r"\d", old):
            return self._random.choice(self._random.choice(self._places))
        faker = self._faker()
        if "," not in old and "\n" not in old:
            return str(faker.street_address()).replace("\n", " ")
        lines = faker.address().split("\n")
        if self._random.random() < 0.3:
            lines.append(self._random.choice(self._places[-1]))
        return ("\n" if "\n" in old else self._random.choice([", ", ", ", " "])).join(lines)

    def _organization(self, _: str) -> str:
        if self._random.random() < 0.15:  # A firm named in plain words, which only the sentence gives away.
            return f"{self._random.choice(_PLAIN_OPENINGS)} {self._random.choice(_PLAIN_ENDINGS)}"
        # Faker's "Rowe, Hale and Marsh" would teach that a list of friends is a firm.
        if self._random.random() < 0.35 and "," not in (company := str(self._faker().company())):
            return company
        return self._random.choice(self._random.choice([self._seen["ORGANIZATION"], self._own["organizations"]]))

    def _term(self, old: str) -> str:
        """A drug for a drug and a party for a party. A term in no list, such as "pregnant", stays."""
        name = self._list_of.get(old.lower())
        if not name:
            return old
        return self._random.choice(
            self._rare[name] if name in self._rare and self._random.random() < 0.25 else self._own[name]
        )

    def _date(self, _: str) -> str:
        if self._random.random() < 0.5:
            return self._random.choice(self._seen["DATE"])
        year, month, day = (self._random.randint(*limits) for limits in [(1935, 2030), (1, 12), (1, 28)])
        return date(year, month, day).strftime(self._random.choice(_DATE_FORMATS)).lstrip("0")

    def _scramble(self, old: str) -> str:
        return re.sub(r"\d", lambda _: self._random.choice(string.digits), old)
