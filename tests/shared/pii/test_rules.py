"""The rules alone, so that a new model cannot hide a broken one."""

import pytest

from shared.pii.merge import merge
from shared.pii.rules import apply_rules
from shared.pii.rules.base import Text
from shared.pii.spans import EntityType, Span

# What stands between « and » must be found, exactly, and nothing else.
FOUND = {
    "PHONE": [
        "ring «0161 496 0274» or «+91 98765 43210», else «555-0134»",
        "it was «(406) 555-0172» or «9876543210» or «0412345678»",
        "chased my order on «0161 496 0274» day and night",
        "she gave me her card, «415-555-0134»",
        "it's «0 2 7 5 5 5 0 1 8 6»",
        "Desk: «+41 (0)44 668 18 00» Fax: «345-555-0160x4587»",
        "«zero four one two, double three four, five six seven»",
        "text «oh seven seven double oh, nine hundred, one two three»",
        "her number is «07911 123456», his is «415 555 0163», or it was «412 67 0358»",
        "his cell is «415, um, 555, uh, 0163» or «0161 er 496 er 0733» or «(415) uh 555-0163»",
    ],
    "EMAIL": [
        "write to «o'neill+news@mail.example.co.uk».",
        "«sam dot lee at example dot com» or «jo (at) example (dot) co (dot) uk» or «sam.lee@gmail»",
    ],
    "URL": [
        "see «https://example.org/a?b=1», («www.example.net/x»)",
        "I work at «example.com» now",
        "on «example.com/u/heron/saved»",
    ],
    "HANDLE": [
        "«@night.owl» and «u/heron_44»",
        "he streams as «gravy_boat»",
        "her insta is «lucy.k_99»",
        "my username is «moonchild»",
    ],
    "IP_ADDRESS": ["from «192.0.2.14» and «2001:db8::8a2e:370:7334»."],
    "GOVERNMENT_ID": [
        "«612-37-8054» and social security «412 67 0358»",
        "ssn «612378054», passport no. «533380006»",
        "«QQ 12 34 56 C», «1EG4-TE5-MK73», «6433435F», «ABCPE1234F», «MORGA657054SM9IJ»",
        "it reads «130 692 544» or «401 023 2137»",
        "medicare card «2950 15648 1»",
        "they took my licence, «D4471-90325-60718»",
        "my social is «five two seven four eight three nine one six»",
    ],
    "FINANCIAL": [
        "«4111 1111 1111 1111» cvv «123», «3782 822463 10005», card ending «4242»",
        "it is «GB82 WEST 1234 5698 7654 32» then",
        "sort code «20-11-22», account «63019482»",
        "mistyped my card, «4111 1111 1111 1112»",
    ],
    "SECRET": [
        'my password is «hunter2» and the wifi password is "«blue horse 9»"',
        "the password is «sunshine». «Tulip123» was my old password",
        "I changed my bank password to «Tr0ub4dor&3!» yesterday",
        "the shed padlock is «4471», the wifi is «purplebadger77», pw «Crumpet!909», recovery code «H7KD-29PL-QX44»",
        "he knows my pin, «4821», and the door code is «1947#»",
        "leaked «sk-ant-api03-abcdefghijklmnop» and API_KEY=«q8Zr2LmX9»",
        "I pasted the key for the server, «q8Zr2LmX9a7Bc4Dd5Ee6Ff7Gg8», into the chat",
    ],
    "DATE": [
        "«May 5th», the «fourth of July», «June twenty-first», «2 August 1941», «march 2023»",
        "«12-Mar-2024», «2024-03-12», «04/07/99», «12.03.2024», due «3/14», on the «14th», since «2019»",
        "we got married «4.6.19» and the scan is on «9.1.27». Interview «3.2.26»",
    ],
    "AGE": [
        "«23f» here. My brother, «44», and my aunt («86»)",
        "I'm «34» and tired. My son is «seven». Mum turns «80» soon.",
        "my «40th» birthday, my «5»-year-old, aged «12», I («34F»), widowed at «52». Im «19» n tired",
        "my gf [«F29»], my ex («34, M»). The boys are «6» and «3» years old. Our son is «18» months now",
    ],
    "AMOUNT": [
        "«$2,186.50», «£3k», «Rs. 5,000», «₹2 lakh», «R5000», «11 euro», «12 grand», «fifty quid»",
        "I owe «40k» and it cost «ten pounds», not «two and a half grand»",
    ],
    "LOCATION": [
        "at «1600 Linden Ave NW, Dayton, OH 45402». Then I left.",
        "I live at «9 orchard close, flat 2, leeds ls1 4ab» and like it",
        "«14 Elm Street\nApt. 4\nEly»\nWoke up early there",
        "«PO Box 12, Perth WA 6000» or «K1A 0B1» or «D02 X285»",
        "to «Rue de la Paix 12» or «Hauptstrasse 5»",
        "pinned at «51.5074, -0.1278»",
        'lat «47.6204», "lng": «-0.127758», «122°20\'57"W»',
    ],
}
HARMLESS = [
    "forgot my password again. my password is too weak. the password was changed.",
    "I counted one two three four five six seven eight, then 5-4-3-2-1, then 1 2 3 4 5 6 7 8 9 10",
    "order number 112-3456789-1234567, isbn 9780143127741, 1234567 steps, 10.30-11.45, 3.14159265",
    "I was tired.so I went home.it was late, e.g. mum.dad/me. meet @ 5 or @5pm. look at gmail",
    "I'm 10 minutes late. I'm 100% sure. She's one of them. I'm 5'4. The pass mark is 60. I woke at 7.",
    "May I go? 3 may be fine. We march 3 miles. Mood 7/10, on 24/7, in 2000 words, breathing 4-7-8, on Monday",
    "I lost 10 pounds, ran 5k, gave my two cents and felt like a million bucks",
    "a 20 minute drive, 2 hours down the road. Unit 4 of the course. I felt flat 2 days. Season 2 Episode 4",
    "I saved 300 photos in March. 3 were good. Heart rate at 95 and rising. They pin it on 1200 things",
    "the corner of my eye and mouth, bp 120/80, at 03:42:10",
    "Heart rate 112 118 121 135. Lap times 412 405 398. Steps 4012 8888 8888 1881. I did 8214 9120 7655 10388",
    "Worked 0900-1730, then 2200-0600. I ran 400 then 800 then 1200 then 1600 metres",
    "Open 0900 1700. Meter said 48213 48377. Distances 5000 3000 1500 800. Running 6.1.0.3 and numpy 1.2.10",
    "Paid by card. The log said 1789654321 and 1789654321.123 and 20261221101500",
    "commit 4f9e2b7c81d3, sha256 e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855",
    "toolu_01A09q90qw90lq917835lq9 call_Ab3dE5fG7hI9jK1lM2nO3pQ4 01ARZ3NDEKTSV4RRFFQ69G5FAV ORD-2024-88123",
    "account 550e8400-e29b-41d4-a716-446655440000, idempotency key q8Zr2LmX9a7Bc4Dd5Ee6Ff7Gg8",
    "the error code is 5003 or 0xC000021A. Book 978-0-14-312774-1. Firmware 2.4.1.7, v10.0.19.4, updated to 1.2.10",
]


def find_by_rules(text, named=()):
    return apply_rules(Text(text, named)).found


def marked(text, kind):
    spans = merge(find_by_rules(text))
    assert {span.type for span in spans} == {kind}
    assert min(span.score for span in spans) >= 0.75
    for span in reversed(spans):
        text = f"{text[: span.start]}«{span.excerpt(text)}»{text[span.end :]}"
    return text


@pytest.mark.parametrize(("kind", "example"), [(kind, line) for kind, lines in FOUND.items() for line in lines])
def test_a_value_is_found_exactly(kind, example):
    assert marked(example.replace("«", "").replace("»", ""), kind) == example


@pytest.mark.parametrize("case", [str.lower, str.upper])
@pytest.mark.parametrize("kind", sorted(FOUND.keys() - {"LOCATION"}))
def test_letter_case_makes_no_difference(kind, case):
    for example in map(case, FOUND[kind]):
        assert marked(example.replace("«", "").replace("»", ""), kind) == example


@pytest.mark.parametrize("text", HARMLESS)
def test_everyday_numbers_and_phrases_are_left(text):
    assert [span.excerpt(text) for span in find_by_rules(text)] == []


def test_a_name_makes_the_number_after_it_an_age():
    text = "Maya is 7 and the score is 9."
    assert [s.excerpt(text) for s in find_by_rules(text, [Span(0, 4, EntityType.PERSON)])] == ["7"]
