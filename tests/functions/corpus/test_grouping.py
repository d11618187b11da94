import random

import pandas as pd
import pytest
from pycanon import anonymity

from functions.corpus.grouping import as_coarse_as, form_groups
from shared.corpus.escrow import Entry
from shared.corpus.facts import Facts, Profile, Theme

NURSE = Profile(age_band="30s", region="Canada", job_category="health and care", relationship_status="single")
THEMES = [Theme.WORK, Theme.MONEY, Theme.GRIEF]


def entry(owner, theme, profile=NURSE):
    return Entry(str(owner), "", "", None, "", False, Facts(profile=profile, theme=theme, arc="steady", length="short"))


def sizes(entries):
    return {profile: len(members) for profile, members in form_groups(entries).items()}


def test_a_group_needs_ten_people_and_three_sensitive_themes():
    assert sizes(entry(n, THEMES[n % 3]) for n in range(10)) == {NURSE: 10}
    assert sizes(entry(n % 9, THEMES[n % 3]) for n in range(90)) == {}
    assert sizes(entry(n, [*THEMES[:2], Theme.OTHER][n % 3]) for n in range(90)) == {}


def test_the_themes_must_come_from_different_people():
    quiet = [entry(n, Theme.OTHER) for n in range(10)]
    one_author = [entry(0, theme) for theme in Theme]
    assert sizes([*quiet, *one_author]) == {}
    assert sizes([*quiet, *one_author, *(entry(n, Theme.WORK) for n in range(1, 10))]) == {}
    assert sizes([*quiet, *one_author, *(entry(1, theme) for theme in Theme)]) == {}
    assert sizes([*quiet, *one_author, entry(1, Theme.WORK), entry(2, Theme.MONEY)]) == {NURSE: 21}


def test_labels_are_coarsened_only_as_far_as_needed():
    places = ["Canada", "US West"]
    scattered = [entry(n, THEMES[n % 3], NURSE.model_copy(update={"region": places[n % 2]})) for n in range(10)]
    outlier = entry("x", Theme.WORK, Profile(age_band="70s", region="East Asia"))
    assert sizes([*scattered, outlier]) == {
        Profile(age_band="30s", region="North America", relationship_status="single"): 10
    }
    silent = [entry(f"s{n}", THEMES[n % 3], Profile()) for n in range(10)]
    assert sizes([*silent, outlier]) == {Profile(): 11}


@pytest.mark.parametrize(("seed", "people"), [(1, 25), (2, 120), (3, 900)])
def test_pycanon_agrees(seed, people):
    pick = random.Random(seed).choice
    entries = [
        entry(
            pick(range(people)),
            pick(list(Theme)),
            Profile(
                age_band=pick(["20s", "30s", "40s", "*"]),
                region=pick(["Canada", "US West", "East Asia", "*"]),
                job_category=pick(["health and care", "*"]),
                relationship_status=pick(["single", "partnered", "*"]),
            ),
        )
        for _ in range(people * 2)
    ]
    rows = pd.DataFrame(
        {**dict(profile), "owner": member.owner, "theme": member.facts.theme.value}
        for profile, members in form_groups(entries).items()
        for member in members
    )
    labels = list(Profile.model_fields)
    assert len(rows) > 0.7 * len(entries)
    # pycanon counts rows, so it is given each person once in a group.
    assert anonymity.k_anonymity(rows.drop_duplicates([*labels, "owner"]).reset_index(), labels) >= 10
    assert anonymity.l_diversity(rows[rows.theme != "other"].reset_index(), labels, ["theme"]) >= 3


def test_the_text_is_no_more_exact_than_its_group():
    text = "[AGE: 30s] [REGION: Canada] [JOB: health and care]"
    assert as_coarse_as(NURSE, text) == text
    wide = Profile(age_band="30 to 59", region="North America")
    assert as_coarse_as(wide, text) == "[AGE: 30 to 59] [REGION: North America] [JOB]"
    assert as_coarse_as(Profile(), text) == "[AGE] [REGION] [JOB]"
