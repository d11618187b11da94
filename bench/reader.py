"""Whether a small model can still tell who did what once the names are hidden.

It needs PyTorch, which `make bench` does not install: pip install torch==2.13.0 transformers==5.27.1
The conversations and questions are model-written. Every second conversation is held out: change nothing to suit those.
"""

import argparse
import json
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from importlib.util import find_spec
from pathlib import Path

import pocketsoc

MODEL = "distilbert/distilbert-base-cased-distilled-squad"
TARGET = 0.95
_LONGEST_ANSWER = 15  # word pieces
Reader = Callable[[str, str], tuple[int, int]]


@dataclass(frozen=True)
class Conversation:
    messages: list[str]
    questions: dict[str, str]
    """Each with its answer, which is one word of a name."""


@dataclass(frozen=True)
class Hidden:
    texts: list[str]
    """The messages, then the questions."""
    restore: Callable[[str], str] | None = None


def conversations() -> list[Conversation]:
    lines = Path(__file__).with_name("reader_questions.jsonl").read_bytes().splitlines()
    return [Conversation(**json.loads(line)) for line in lines]


def load_reader() -> Reader:
    os.environ["HF_HUB_DISABLE_TELEMETRY"] = "1"
    import torch
    from transformers import AutoModelForQuestionAnswering, AutoTokenizer

    torch.set_num_threads(1)
    tokenizer, model = AutoTokenizer.from_pretrained(MODEL), AutoModelForQuestionAnswering.from_pretrained(MODEL)

    def read(question: str, context: str) -> tuple[int, int]:
        pieces = tokenizer(question, context, return_offsets_mapping=True, return_tensors="pt")
        inside = [index for index, part in enumerate(pieces.sequence_ids()) if part == 1]
        offsets = pieces.pop("offset_mapping")[0].tolist()
        with torch.inference_mode():
            output = model(input_ids=pieces["input_ids"], attention_mask=pieces["attention_mask"])
        starts, ends = output.start_logits[0].tolist(), output.end_logits[0].tolist()
        spans = ((first, last) for first in inside for last in inside if 0 <= last - first < _LONGEST_ANSWER)
        first, last = max(spans, key=lambda span: starts[span[0]] + ends[span[1]])
        return offsets[first][0], offsets[last][1]

    return read


def scrubbed(texts: Sequence[str], stand_ins: str) -> Hidden:
    result = pocketsoc.scrub(texts, stand_ins=stand_ins)
    return Hidden(result.texts, lambda answer: pocketsoc.rehydrate(answer, result.map))


def original_words(raw: str, hidden: str, start: int, end: int) -> str:
    """What stood where the answer stands. This is generous: an app could not tell which <PERSON> was meant."""
    before, after = (list(re.finditer(r"\w+|\S", text)) for text in (raw, hidden))
    chosen = {index for index, word in enumerate(after) if word.start() < end and word.end() > start}
    words: list[re.Match[str]] = []
    for change, a, b, c, d in SequenceMatcher(None, [w[0] for w in before], [w[0] for w in after], False).get_opcodes():
        if change == "equal":
            words += [before[a + index - c] for index in range(c, d) if index in chosen]
        elif chosen & set(range(c, d)):
            words += before[a:b]
    return " ".join(word[0] for word in words)


def right_answers(read: Reader, conversation: Conversation, hidden: Hidden) -> int:
    """An answer is right if it has the expected name, and not the answer to another question."""
    count, names = len(conversation.messages), set(conversation.questions.values())
    raw, context, right = " ".join(conversation.messages), " ".join(hidden.texts[:count]), 0
    for question, expected in zip(hidden.texts[count:], conversation.questions.values(), strict=True):
        start, end = read(question, context)
        answer = hidden.restore(context[start:end]) if hidden.restore else original_words(raw, context, start, end)
        right += names & set(re.findall(r"\w+", answer)) == {expected}
    return right


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", choices=["development", "held-out"], help="by default, both")
    part = parser.parse_args().part
    if not (find_spec("torch") and find_spec("transformers")):
        print("Skipped: pip install torch==2.13.0 transformers==5.27.1")
        return
    from presidio_anonymizer import AnonymizerEngine, RecognizerResult

    from bench.detector_presidio import presidio
    from pocketsoc.sandbox.sandbox import Sandbox
    from pocketsoc.sandbox.visitor import Visitor

    read, scan, anonymiser = load_reader(), presidio(), AnonymizerEngine()  # type: ignore[no-untyped-call]

    def anonymised(texts: Sequence[str]) -> Hidden:
        found = [[RecognizerResult(s.type.value, s.start, s.end, s.score) for s in spans] for spans in scan(texts)]
        return Hidden([anonymiser.anonymize(text, each).text for text, each in zip(texts, found, strict=True)])

    def abstracted(texts: Sequence[str]) -> Hidden:
        person = Visitor(box)
        thread = person.new_thread()
        return Hidden([person.say(thread, t, onPii="abstract", reply=False)["message"]["modelText"] for t in texts])

    styles: dict[str, Callable[[Sequence[str]], Hidden]] = {
        "raw text": lambda texts: Hidden(list(texts), str),
        "stand-in names": lambda texts: scrubbed(texts, "names"),
        "tokens": lambda texts: scrubbed(texts, "tokens"),
        "tokens, by position": lambda texts: Hidden(scrubbed(texts, "tokens").texts),
        "abstracted thread, by position": abstracted,
        "Presidio, by position": anonymised,
    }
    with Sandbox() as box:
        for offset, name in enumerate(["development", "held-out"]):
            if part not in (None, name):
                continue
            chosen, scores = conversations()[offset::2], {}
            print(f"{name}: right answers to {sum(len(each.questions) for each in chosen)} questions")
            for style, hide in styles.items():
                scores[style] = sum(right_answers(read, c, hide([*c.messages, *c.questions])) for c in chosen)
                print(f"  {style:32}{scores[style]:4}  {scores[style] / scores['raw text']:5.0%} of raw", flush=True)
            if name == "held-out" and scores["stand-in names"] < TARGET * scores["raw text"]:
                raise SystemExit(f"Stand-in names must keep {TARGET:.0%} of the raw score")


if __name__ == "__main__":
    main()
