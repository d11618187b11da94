"""Put the real values back, in a whole text or in a stream cut anywhere."""

from collections.abc import Iterator

from shared.scrub.replacer import Replacer, Rule
from shared.scrub.rewritten import TokenRule, escaped
from shared.scrub.scrub_map import ScrubMap
from shared.scrub.tokens import TOKEN, name_of


def rehydrate(text: str, scrub_map: ScrubMap, *, in_json: bool = False) -> str:
    """Unknown tokens stay. With `in_json` the text is JSON source, and values are escaped to keep it so.

    A text that `scrub` made gets each mention's own spelling; any other gets the entity's first.
    """
    return "".join(rehydrated_pieces(text, scrub_map, in_json=in_json))


def rehydrated_pieces(text: str, scrub_map: ScrubMap, *, in_json: bool = False) -> Iterator[str]:
    """For a caller who must stop early: a few tokens of a long value can outgrow any memory."""
    if spellings := scrub_map.spellings_in(text):
        return _original(scrub_map.stand_ins.to_tokens(text), scrub_map, iter(spellings), in_json)
    return StreamRehydrator(scrub_map, in_json=in_json).pieces(text, last=True)


class StreamRehydrator(Replacer):
    """Restores tokens and stand-in names. `feed` it each chunk, and call `flush` after the last."""

    def __init__(self, scrub_map: ScrubMap, *, in_json: bool = False) -> None:
        rules: list[Rule] = [TokenRule(scrub_map.value, in_json=in_json)]
        super().__init__([*rules, *scrub_map.stand_ins.value_rules(in_json=in_json)])


def _original(text: str, scrub_map: ScrubMap, spellings: Iterator[int], in_json: bool) -> Iterator[str]:
    """No model has touched this text, so only the tokens that `scrub` writes are tokens."""
    position = 0
    for token in TOKEN.finditer(text):
        value = scrub_map.value(name_of(token), next(spellings, 0))
        restored = token[0] if value is None else token["lead"] + escaped(value, in_json=in_json)
        yield text[position : token.start()] + restored
        position = token.end()
    yield text[position:]
