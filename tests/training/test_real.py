import json
import re
import zlib
from collections import Counter

import pytest

from training.calibrate import threshold
from training.real import SOURCES, read_real, read_unlabelled, split_of
from training.samples import FOLDER, IGNORE, LABELS

TEXT = "Rang Zoë about her asthma."


def write_source(folder, text):
    (folder / "lemotif.unlabelled.jsonl").write_text(json.dumps({"id": "lemotif-1", "text": text}) + "\n")
    (folder / "lemotif.txt").write_text(f"lemotif-1 {zlib.crc32(TEXT.encode()):08x} 5-8:PERSON 19-25:MEDICAL\n")


def test_labels_are_joined_to_their_text_in_one_split_only(tmp_path):
    write_source(tmp_path, TEXT)
    [sample] = [each for split in ("train", "tune", "test") for each in read_real(tmp_path, "lemotif", split, tmp_path)]
    assert [part for part in sample.parts if part.label != "O"] == [("Zoë", "PERSON"), ("asthma", "MEDICAL")]


def test_a_text_that_changed_since_it_was_labelled_is_refused(tmp_path):
    write_source(tmp_path, f" {TEXT}")
    with pytest.raises(ValueError, match="lemotif-1 is missing, or is not the text that was labelled"):
        read_real(tmp_path, "lemotif", "train", tmp_path)


@pytest.mark.parametrize("source", SOURCES)
def test_the_committed_labels_hold_no_text_and_keep_a_test_split(source):
    lines = (FOLDER / "labels" / f"{source}.txt").read_text().splitlines()
    form = re.compile(rf"{source}-[a-z]?\d+ [0-9a-f]{{8}}(?: \d+-\d+:(?:{'|'.join([*LABELS, IGNORE])}))*")
    assert all(map(form.fullmatch, lines))
    assert Counter(split_of(source, line.split()[0]) for line in lines)["test"] > 300


def test_a_type_whose_doubtful_findings_are_wrong_gets_a_higher_threshold():
    sure = [(0.99, True, 1)] * 100
    assert threshold(sure + [(0.5, False, 1)] * 30) > 0.5 > threshold(sure + [(0.5, True, 1)] * 30)


def test_a_type_with_no_findings_keeps_the_usual_threshold():
    assert threshold([]) == 0.35


def test_the_teacher_reads_no_labelled_text_again_and_none_that_is_held_out(tmp_path):
    ids = [f"lemotif-{number}" for number in range(1, 60)]
    (tmp_path / "lemotif.unlabelled.jsonl").write_text("".join(json.dumps({"id": i, "text": i}) + "\n" for i in ids))
    (tmp_path / "lemotif.txt").write_text("".join(f"{i} 0\n" for i in ids[:20]))

    texts = {sample.text for sample in read_unlabelled(tmp_path, "lemotif", "train", tmp_path)}

    assert {split_of("lemotif", text) for text in texts} == {"train"}
    assert texts.isdisjoint(ids[:20])
