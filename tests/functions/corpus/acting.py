"""Authors and an operator."""

from argparse import Namespace

from pocketsoc.operator.corpus_reader import CorpusReader
from pocketsoc.operator.function_client import Connection
from pocketsoc.sandbox.visitor import Visitor
from tests.support import store_of

THEMED = ("Work has been hard.", "I worry about money.", "I miss my family.")


def operator(box, function="corpus-readout"):
    return Connection(Namespace(sandbox=box.url, function=None), function)


def read_out(box):
    return list(CorpusReader(operator(box), "read"))


def say_in_full(person, thread, text):
    """Whatever the card flags is dismissed, so the text is stored as it is."""
    answer = person.say(thread, text)
    if card := answer.get("card"):
        items = [{"id": item["id"], "dismiss": True} for item in card["items"]]
        person.call("POST", "/v1/cards/confirm", {"token": card["token"], "items": items})


def write(person, text):
    thread = person.new_thread()
    say_in_full(person, thread, text)
    return thread


def author(box, text, tier="C"):
    person = Visitor(box)
    person.consent(tier)
    person.thread = write(person, text)
    return person


def admit(box):
    box.advance(days=1, seconds=1)
    return box.run_job("corpus")


def keys_of(person):
    return list(store_of(person.box).keys.table.query(person.pseudo_id, "corpus#"))
