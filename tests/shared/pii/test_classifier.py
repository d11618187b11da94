import json
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shared.pii.classifier import MODEL_FOLDER, WINDOW, Classifier
from shared.pii.lexicon import Hint, Lexicon
from shared.pii.medical_names import MedicalNames
from shared.pii.wordpieces import WordPieces

FILLER = "I made some tea and sat by the window until the rain eased off. "


@pytest.fixture(scope="module")
def classifier():
    return Classifier()


def found(classifier, text):
    return [(span.type, span.excerpt(text)) for span in classifier.find([text])[0]]


@pytest.mark.parametrize("case", [str, str.lower, str.upper])
@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        ("I finally told Marisol Quintero how I felt.", "PERSON", "Marisol Quintero"),
        ("My neighbour Zelphine Krandovy waved at me.", "PERSON", "Zelphine Krandovy"),
        ("We are moving to Kettering in the spring.", "LOCATION", "Kettering"),
        ("I handed in my notice at Thornbury Logistics today.", "ORGANIZATION", "Thornbury Logistics"),
        ("The doctor says it is rheumatoid arthritis.", "MEDICAL", "rheumatoid arthritis"),
        ("I was raised Methodist and it still shows.", "RELIGION", "Methodist"),
        ("I have voted Labour all my life.", "POLITICAL", "Labour"),
    ],
)
def test_finds_each_kind_in_any_letter_case(classifier, case, text, kind, value):
    assert found(classifier, case(text)) == [(kind, case(value))]


@pytest.mark.parametrize(
    "text",
    [
        "",
        " \n\t",
        "🎉🎉",
        "Soc, I had a quiet day and felt fine.",
        "I told my sister that someone at my workplace upset me.",
        "[PERSON_1] drove me to [LOCATION_2] about the [MEDICAL_1].",
        "I hope the bill will be lower in the summer.",
        "I felt nervous and a little sad before the meeting.",
    ],
)
def test_leaves_harmless_text_alone(classifier, text):
    assert found(classifier, text) == []


@pytest.mark.parametrize("text", ["Dr. Okafor, Marisol and Tobias came round.", "Okafor\nMarisol\nTobias"])
def test_each_name_in_a_list_is_a_finding_of_its_own(classifier, text):
    assert found(classifier, text) == [("PERSON", "Okafor"), ("PERSON", "Marisol"), ("PERSON", "Tobias")]


@pytest.mark.parametrize("name", ["Mia", "Leo", "Jack", "Ivy", "Max"])
def test_finds_a_short_name_that_opens_a_sentence(classifier, name):
    assert found(classifier, f"{name} and I went for a walk.") == [("PERSON", name)]


def test_tells_a_name_from_the_same_word_by_context(classifier):
    assert found(classifier, "i hope my friend grace says yes") == [("PERSON", "grace")]
    assert found(classifier, "i took the news with very little grace") == []


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("What a happy day, she is CANCER free!", "CANCER"),
        ("wellbutrin", "wellbutrin"),
        ("Bought milk, stamps, Ozempic and a birthday card.", "Ozempic"),
        ("We laughed about his Crohn's over lunch.", "Crohn's"),
        ("The c-section is the least interesting thing about today.", "c-section"),
    ],
)
def test_a_well_known_medical_name_is_found_in_any_sentence(classifier, text, name):
    assert found(classifier, text) == [("MEDICAL", name)]


def test_the_longest_medical_name_wins_and_an_idiom_is_not_one():
    names = MedicalNames(["cancer", "lung cancer", "pregnant"])
    words = ["a", "pregnant", "pause", "then", "lung", "cancer", "and", "pregnant"]
    assert list(names.find(words)) == [range(4, 6), range(7, 8)]


def test_feelings_beside_a_diagnosis_are_left_alone(classifier):
    text = "My asthma is worse. I feel hopeless, jealous and embarrassed, and my worries keep me up."
    assert found(classifier, text) == [("MEDICAL", "asthma")]


def test_each_candidate_is_judged_by_the_threshold_of_its_own_type(tmp_path):
    settings = json.loads((MODEL_FOLDER / "labels.json").read_text())
    settings["thresholds"]["LOCATION"] = 1.1
    (tmp_path / "labels.json").write_text(json.dumps(settings))
    for path in MODEL_FOLDER.iterdir():
        if path.name != "labels.json":
            (tmp_path / path.name).symlink_to(path)
    strict, text = Classifier(tmp_path), "Tobias is moving to Kettering."
    assert [span.type for span in strict.candidates(text)] == ["PERSON", "LOCATION"]
    assert found(strict, text) == [("PERSON", "Tobias")]


@pytest.mark.parametrize("words_before", range(WINDOW - 40, WINDOW, 3))
def test_finds_a_name_wherever_the_window_is_cut(classifier, words_before):
    before = " ".join((FILLER * 12).split()[:words_before])
    text = f"{before}. Then Henrietta Okonkwo phoned. {FILLER * 3}"
    assert found(classifier, text) == [("PERSON", "Henrietta Okonkwo")]


def test_reads_a_long_text_to_its_end(classifier):
    assert found(classifier, FILLER * 60 + "x" * 100_000 + ". " + FILLER + "Then I rang Tobias.")[-1] == (
        "PERSON",
        "Tobias",
    )


def test_a_result_depends_on_neither_other_texts_nor_threads(classifier):
    texts = ["Ines has asthma.", FILLER * 4, "we drove to whitby", "MY BOSS IS CALLED DARREN"] * 3
    with ThreadPoolExecutor(4) as pool:
        alone = list(pool.map(lambda text: classifier.find([text])[0], texts))
    assert any(alone)
    assert classifier.find(texts) == alone


@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    st.lists(st.sampled_from(["Anneke", " in Leeds", " ", "'s", "-", "\ud800", "é"]) | st.text(max_size=4)).map("".join)
)
def test_spans_are_ordered_whole_words(classifier, text):
    spans = classifier.find([text])[0]
    assert all(one.end <= other.start for one, other in pairwise(spans))
    for span in spans:
        assert 0 <= span.start < span.end <= len(text)
        assert 0 < span.score <= 1
        assert not any(0 < edge < len(text) and text[edge - 1 : edge + 1].isalnum() for edge in (span.start, span.end))


@pytest.mark.parametrize("flood", ["🙂" * 50_000, "!?" * 25_000], ids=["emoji", "punctuation"])
def test_a_flood_of_symbols_is_cheap_and_hides_no_name(classifier, flood):
    text = f"I had lunch with Anneke {flood} and then rang Tobias."
    wordpieces = WordPieces(MODEL_FOLDER / "vocabulary.txt", Lexicon.load(MODEL_FOLDER / "lexicon.npy"))

    assert len(wordpieces.encode(text).pieces) < 60
    assert [span.excerpt(text) for span in classifier.find([text])[0]] == ["Anneke", "Tobias"]


def test_words_are_split_as_bert_splits_them():
    vocabulary = MODEL_FOLDER / "vocabulary.txt"
    encoded = WordPieces(vocabulary, Lexicon.load(MODEL_FOLDER / "lexicon.npy")).encode("Café's EMBEDDINGS 🎉")
    names = vocabulary.read_text(encoding="utf-8").split("\n")
    assert [names[piece] for piece in encoded.pieces] == ["cafe", "'", "s", "em", "##bed", "##ding", "##s", "[UNK]"]
    assert encoded.words == [(0, 4), (4, 5), (5, 6), (7, 17), (18, 19)]


def test_a_phrase_gives_its_hint_to_each_of_its_words():
    lexicon = Lexicon.of({("heart", "attack"): Hint.MEDICAL, ("heart",): Hint.COMMON_WORD})
    hints = lexicon.hints(["a", "heart", "attack", "attack"])
    assert hints == [0, Hint.MEDICAL | Hint.COMMON_WORD, Hint.MEDICAL, 0]


def test_the_model_file_stays_small():
    assert (MODEL_FOLDER / "classifier.onnx").stat().st_size <= 35_000_000
