"""Synthetic conversations. Claude is told only a theme, a length and an arc, drawn from noisy histograms."""

import json
import random
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

from pydantic import BaseModel, Field

from functions.releases.mechanisms import Cell
from functions.releases.noisy_answers import Answer, Asking, Question, Terms
from functions.releases.questions import CONVERSATION_SHAPES, SHAPES
from shared.core.deadline import Deadline
from shared.core.errors import Problem, Unavailable
from shared.core.models import Model
from shared.corpus.facts import Arc, Length, Theme
from shared.services.claude import Claude, ClaudeFailed

BATCH = 8
SECONDS = 180
EXCHANGES = {Length.SHORT: (1, 3), Length.MEDIUM: (4, 8), Length.LONG: (9, 14)}
PROMPT = """\
Invent a conversation between a person who keeps a journal and Soc, a companion that asks short Socratic questions and \
gives no advice. The message gives its theme, its number of exchanges and its arc: the person ends as they began \
(steady), calmer (easing), seeing something new (insight) or more troubled (worsening).
Make up an ordinary, particular situation and a voice of their own. Use no names, places, dates or contact details."""


class Exchange(BaseModel):
    person: str
    soc: str


class InventedConversation(BaseModel):
    exchanges: list[Exchange] = Field(min_length=1)


class Order(Terms):
    count: int = Field(1, ge=1)
    """How many are still wanted. One call writes a batch at most."""


class Synthetic(Model):
    theme: Theme
    length: Length
    arc: Arc
    turns: list[dict[str, str]]


class Batch(Model):
    items: list[Synthetic]
    model: str
    histograms: Answer


def synthesize(asking: Asking, claude: Claude | None, order: Order, deadline: Deadline) -> Batch:
    """The histograms are charged once. Any number of conversations can then be drawn from them."""
    if claude is None:
        raise Problem(409, "no_model", "Claude is not set up for this function, so nothing was charged.")
    histograms = asking.ask(Question(question=CONVERSATION_SHAPES, month=order.month, epsilon=order.epsilon), deadline)
    shapes = [_draw(histograms.release.cells) for _ in range(min(order.count, BATCH))]
    with ThreadPoolExecutor(BATCH) as pool:
        items = list(filter(None, pool.map(lambda shape: _invent(claude, shape, deadline.within(SECONDS)), shapes)))
    if not items:
        raise Unavailable("model")
    return Batch(items=items, model=claude.soc_model, histograms=histograms)


def _draw(cells: Sequence[Cell]) -> dict[str, str]:
    weights = {cell.key: max(cell.value or 0, 0) for cell in cells}
    shape = {}
    for name, kind in SHAPES.items():
        values = [str(value) for value in kind]
        chances = [weights.get(f"{name}:{value}", 0) for value in values]
        shape[name] = random.choices(values, chances if any(chances) else None)[0]
    return shape


def _invent(claude: Claude, shape: dict[str, str], deadline: Deadline) -> Synthetic | None:
    exchanges = random.randint(*EXCHANGES[Length(shape["length"])])
    brief = json.dumps({"theme": shape["theme"], "arc": shape["arc"], "exchanges": exchanges})
    try:
        invented = claude.extract(InventedConversation, PROMPT, brief, deadline, model=claude.soc_model)
    except ClaudeFailed:
        return None
    turns = [
        {"role": role, "text": text}
        for exchange in invented.exchanges
        for role, text in (("user", exchange.person), ("assistant", exchange.soc))
    ]
    return Synthetic.model_validate({**shape, "length": Length.of(len(turns)), "turns": turns})
