"""How a text reads once its details are replaced. Each case marks its own findings."""

import random
import re

import pytest

from shared.analytics.unnumbered import without_token_numbers
from shared.pii.spans import EntityType, Span
from shared.screening.corrections import corrected
from shared.screening.sanitize import Choice, Choices
from shared.screening.screener import Screened
from shared.store.abstractions import abstraction_id
from shared.store.conversations import Thread
from shared.store.pii_log import Resolution
from tests.support import as_if_sanitized, vault_of

MARK = re.compile(r"<(?:([A-Z_]+):)?([^>]+)>")


@pytest.fixture
def vault(person):
    return vault_of(person)


@pytest.fixture
def thread(person):
    return person.new_thread()


def marked(markup):
    """`<Maria>` is a person and `<LOCATION:Leeds>` a place."""
    text, spans = "", []
    for index, piece in enumerate(re.split(r"(<[^>]+>)", markup)):
        if index % 2:
            kind, piece = MARK.fullmatch(piece).groups()
            spans.append(Span(len(text), len(text) + len(piece), EntityType(kind or "PERSON")))
        text += piece
    return Screened(text, spans)


def rewritten(vault, markup, thread=None, **remembered):
    screened = marked(markup)
    choices = {
        abstraction_id(vault, name): {span.type: Choice(Resolution.REMEMBERED, as_if_sanitized(remembered[name]))}
        for span in screened.spans
        if (name := span.excerpt(screened.text)) in remembered
    }
    return Choices(vault, choices).rewrite([screened], thread)


def in_thread(person, thread_id, markup, **remembered):
    vault = vault_of(person)
    rewrite = rewritten(vault, markup, vault.require(Thread, thread_id), **remembered)
    vault.write(*rewrite.changes)
    return rewrite.texts[0]


WORDED = [
    ("I love my <Maria>.", "my sister", "I love my sister."),
    ("I called my sister <Maria> today.", "my sister", "I called my sister today."),
    ("My son <Sam> scored.", "my abusive ex", "My son scored."),
    ("My son <Sam> scored. <Sam> was thrilled.", "my abusive ex", "My son scored. My son was thrilled."),
    ("Her cat <Luna> is ill.", "her cat", "Her cat is ill."),
    ("My ferret <Pip> escaped.", "my ferret", "My ferret escaped."),
    ("I saw Dr. <Patel> today.", "my therapist", "I saw my therapist today."),
    ("Dr. <Patel> was late.", "my therapist", "My therapist was late."),
    ("My therapist, Dr. <Patel>, was late.", "my therapist", "My therapist was late."),
    ("I saw my niece, <Zuri>.", "a relative", "I saw my niece."),
    ("I rang my boss, <Ann>, and quit.", "my boss", "I rang my boss, and quit."),
    ("<Maria>, my sister, rang.", "my sister", "My sister rang."),
    ("I met <Maria> (my sister) there.", "my sister", "I met my sister there."),
    ("I met my sister (<Maria>) there.", "my sister", "I met my sister there."),
    ("I took my sister <Maria>'s car.", "my sister", "I took my sister's car."),
    ("I took <James>' car.", "my brother", "I took my brother's car."),
    ("I took <Maria>'s car.", "my sister's", "I took my sister's car."),
    ("I told her <Maria> was ill.", "my sister", "I told her my sister was ill."),
    ("I told my mum <Maria> was ill.", "my sister", "I told my mum my sister was ill."),
    ("My mum called <Maria> today.", "my sister", "My mum called my sister today."),
    ("I saw my mum, <Maria> and the dog.", "my sister", "I saw my mum, my sister and the dog."),
    ("Poor <Maria> is ill.", "my sister", "My poor sister is ill."),
    ("Her name is <Maria>.", "my sister", "Her name is Person A."),
    ("<Maria> is my sister.", "my sister", "Person A is my sister."),
    ("ugh <maria> again. <maria> never stops", "My sister", "ugh my sister again. My sister never stops"),
    ("I left the <ORGANIZATION:Blue Door>.", "my old job", "I left my old job."),
    ("We walked in the <LOCATION:Ozarks>.", "a range of hills", "We walked in a range of hills."),
    ("His <MEDICAL:diabetes> is worse.", "my condition", "His condition is worse."),
    ("Mom's <MEDICAL:lupus> is worse.", "a long illness", "Mom's long illness is worse."),
    ("I had a <MEDICAL:hysterectomy>.", "an operation", "I had an operation."),
    ("I had an <MEDICAL:MRI>.", "scan", "I had a scan."),
    ("My chronic <MEDICAL:migraine> is back.", "a health problem", "My chronic health problem is back."),
]
AUTOMATIC = [
    ("I trust <Ana> more than <Tom>, and <Ana> knows.", "I trust Person A more than Person B, and Person A knows."),
    ("I left <LOCATION:Leeds> for the <LOCATION:Algarve>.", "I left Place A for Place B."),
    ("I run the <LOCATION:Leeds> office.", "I run the Place A office."),
    ("My sister <Maria> rang. <Maria> is ill.", "My sister rang. My sister is ill."),
    ("My friend <Lisa> met my friend <Matt>.", "My friend met my friend Person A."),
    ("Her husband <Tom> left.", "Her husband left."),
    ("The doctor <Sam> recommended is away.", "The doctor Person A recommended is away."),
    ("I saw my cousins <Rachael> and <Emily>.", "I saw my cousins Person A and Person B."),
    ("Dr. <Patel> rang, and I like <Patel>.", "Dr. A rang, and I like Person A."),
    ("<Ana Ruiz> met <Ana Chen>, and <Ruiz> left.", "Person A met Person B, and Person A left."),
    ("<Georgia> moved to <LOCATION:Georgia>.", "Person A moved to Place A."),
    ("Person A met <Tom>.", "Person A met Person B."),
    ("My <MEDICAL:asthma> is back.", "My health matter is back."),
    ("I have <MEDICAL:autism> and <MEDICAL:adhd>.", "I have a health matter and another health matter."),
    ("I take <MEDICAL:Sinemet> daily.", "I take a medication daily."),
    ("There are 30 <MEDICAL:zopiclone> here.", "There are 30 of a medication here."),
    ("I fetched my <MEDICAL:amitriptyline>.", "I fetched my medication."),
    ("It is a urinary <MEDICAL:tract infection>.", "It is a urinary health matter."),
    ("I felt <MEDICAL:manic> and tired.", "I felt a certain way and tired."),
    ("I work at the age of <AGE:67>.", "I work at the age of N."),
    ("I'm <MEDICAL:pregnant>.", "I'm dealing with a health matter."),
    ("I'm an <RELIGION:atheist>.", "I'm a person of certain beliefs."),
    ("I voted <POLITICAL:Labour>.", "I voted a certain way."),
    ("He is <AGE:61> years old.", "He is a certain age."),
    ("I have an <AGE:8> year old son.", "I have an N year old son."),
    ("It was her <AGE:29th> birthday.", "It was her birthday."),
    ("I sold an <AMOUNT:$80> book on the <DATE:5th of May>.", "I sold a book on a certain day."),
    ("She found my tiktok <HANDLE:@noodle.arms>.", "She found my tiktok."),
    ("They want my <GOVERNMENT_ID:612-37-8054>.", "They want my [removed]."),
]


def test_a_wording_fits_its_sentence(vault):
    def read(markup, wording):
        return rewritten(vault, markup, **{MARK.search(markup)[2]: wording}).texts[0]

    assert [read(markup, wording) for markup, wording, _ in WORDED] == [expected for *_, expected in WORDED]


def test_automatic_wordings_keep_people_apart_and_read_as_english(vault, thread):
    stored = vault.require(Thread, thread)

    assert [rewritten(vault, markup, stored).texts[0] for markup, _ in AUTOMATIC] == [text for _, text in AUTOMATIC]


def test_a_finding_does_not_begin_inside_a_contraction():
    found = marked("I don'<MEDICAL:t sleep>, says O'<Neil Hart>.")

    assert [span.excerpt(found.text) for span in corrected(found.text, found.spans)] == ["sleep", "Neil Hart"]


def test_a_thread_keeps_its_letters_and_roles_and_the_next_starts_again(person, thread):
    in_thread(person, thread, "<Ana> met <Tom> and my sister <Maria> in <LOCATION:Leeds>.")

    later = in_thread(person, thread, "<Zed> told <Tom Hart> that <Maria> saw <ORGANIZATION:ana> in <LOCATION:York>.")

    assert later == "Person C told Person B that my sister saw Person A in Place B."
    assert in_thread(person, person.new_thread(), "<Zed> met <Maria>.") == "Person A met Person B."


def test_a_solo_thread_keeps_people_apart_and_stores_nothing(person, vault):
    solo = vault.require(Thread, person.new_thread("solo"))

    first, second = rewritten(vault, "<Ana> met <Tom>", solo), rewritten(vault, "<Ana> rang", solo)

    ana, tom = first.texts[0].split(" met ")
    assert ana != tom
    assert (first.changes, second.changes) == ([], [])
    assert second.texts[0] == f"{ana} rang"


def test_someone_stands_for_one_person_only(person, thread, vault):
    assert rewritten(vault, "<Ana> rang.").texts == ["Someone rang."]
    assert in_thread(person, thread, "I saw <Ana>.", Ana="someone") == "I saw someone."
    assert in_thread(person, thread, "I saw <Tom>.", Tom="someone") == "I saw Person A."


def test_no_letter_reaches_analytics(person, thread):
    stored = in_thread(person, thread, "<Ana> saw Dr. <Patel> in <LOCATION:Leeds> about Plan B.")

    assert without_token_numbers(stored) == "[PERSON] saw Dr. [PERSON] in [LOCATION] about Plan B."


def test_whatever_surrounds_them_no_detail_is_left_and_each_place_is_right(vault, thread):
    stored, chance = vault.require(Thread, thread), random.Random(13)
    around = re.findall("[^ ]+", "my the a an her sister sisters , ( ) Dr. 's ' and told named is years old poor . \n")
    details = [f"<{kind}:Zq{n}x>" for n in (1, 2) for kind in (*EntityType, *["PERSON"] * 12)]
    for _ in range(1500):
        words = chance.choices([*around, *around, *around, *details], k=chance.randint(1, 10))
        markup = "".join(word + chance.choice(["", " ", " ", " "]) for word in words)
        wordings = {"Zq1x": chance.choice(["my sister", "someone", "x", "an aunt's"])} if chance.random() < 0.5 else {}

        rewrite = rewritten(vault, markup, stored, **wordings)

        assert not re.search(r"[Zq12]", rewrite.texts[0]), markup
        edges = [edge for each in rewrite.replaced[0] for edge in (each.start, each.end)]
        assert edges == sorted(edges), markup
        assert len(edges) == 2 * markup.count("<")
