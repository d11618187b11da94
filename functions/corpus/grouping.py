"""k-anonymity and l-diversity: which conversations may be read out, and how much of their authors may show."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations, islice, product

from functions.corpus.generalise import WIDER_AGE_BAND, continent
from shared.corpus.escrow import Entry
from shared.corpus.facts import ANY, Profile, Theme

K_PEOPLE = 10
L_THEMES = 3
_TAG = re.compile(r"\[(AGE|REGION|JOB): ([^\]]*)\]")


def form_groups(entries: Iterable[Entry]) -> dict[Profile, list[Entry]]:
    """Each conversation joins the most exact group that is large and varied enough. The rest are left out."""
    groups: dict[Profile, list[Entry]] = {}
    waiting = [(entry, _ever_coarser(entry.facts.profile)) for entry in entries]
    while waiting and waiting[0][1]:
        alike = defaultdict(list)
        for entry, profiles in waiting:
            alike[profiles[0]].append(entry)
        for profile, members in alike.items():
            if profile in groups or _may_be_read(members):
                groups.setdefault(profile, []).extend(members)
        waiting = [(entry, profiles[1:]) for entry, profiles in waiting if profiles[0] not in groups]
    return groups


def _may_be_read(members: Sequence[Entry]) -> bool:
    return len({entry.owner for entry in members}) >= K_PEOPLE and _has_themes_from_different_people(members)


def _has_themes_from_different_people(members: Sequence[Entry]) -> bool:
    """Whether `L_THEMES` different sensitive themes can each be given an author of its own."""
    authors = defaultdict(set)
    for entry in members:
        if entry.facts.theme is not Theme.OTHER:
            authors[entry.facts.theme].add(entry.owner)
    # Any `L_THEMES` of a theme's authors are enough: the other themes take one fewer at most.
    choices = [list(islice(people, L_THEMES)) for people in authors.values()]
    return any(len(set(pick)) == L_THEMES for themes in combinations(choices, L_THEMES) for pick in product(*themes))


def _ever_coarser(profile: Profile) -> list[Profile]:
    """Relationship status goes last, since "my wife" in the text gives it away whatever the label says."""
    steps = (
        {"job_category": ANY},
        {"region": continent(profile.region) or ANY},
        {"age_band": WIDER_AGE_BAND.get(profile.age_band, ANY)},
        {"region": ANY},
        {"age_band": ANY},
        {"relationship_status": ANY},
    )
    profiles = [profile]
    for step in steps:
        profiles.append(profiles[-1].model_copy(update=step))
    return profiles


def as_coarse_as(group: Profile, text: str) -> str:
    """The text with every age, region and job no more exact than the group's own label for it."""

    def coarsened(tag: re.Match[str]) -> str:
        name, value = tag.groups()
        label = {"AGE": group.age_band, "REGION": group.region, "JOB": group.job_category}[name]
        shown: str | None = value
        if label == ANY:
            shown = None
        elif name == "AGE" and label not in WIDER_AGE_BAND:
            shown = WIDER_AGE_BAND.get(value)
        elif name == "REGION" and continent(label) is None:
            shown = continent(value)
        return f"[{name}: {shown}]" if shown else f"[{name}]"

    return _TAG.sub(coarsened, text)
