"""How Soc reads and writes a person's hidden names: as tokens, or as plausible other names that stand in for them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from functions.pii_gateway.prompt import Prompt
from shared.screening.tokenise import with_exact_tokens
from shared.scrub.replacer import Replacer
from shared.scrub.rewritten import TokenRule
from shared.scrub.stand_ins import StandIns
from shared.services.claude import Turn
from shared.store.restoring import as_typed
from shared.store.vault import Vault


class HiddenNames:
    """Only tokens are stored, so a deployment can change between the two ways at any time."""

    def __init__(self, vault: Vault, prompt: Prompt, *, stand_ins: bool) -> None:
        self._values = {name: as_typed(each) or "" for name, each in prompt.tokens.items()}
        self._stand_ins = StandIns({}, {})
        self.prompt = prompt
        if stand_ins and self._values:
            texts = [*(turn.text for turn in prompt.turns), *prompt.notes]
            names = self._stand_ins = StandIns.choose(self._values, texts, seed=vault.keyed_hash("stand-ins").encode())
            turns = [Turn(turn.role, names.write(turn.text)) for turn in prompt.turns]
            self.prompt = replace(prompt, turns=turns, notes=[names.write(note) for note in prompt.notes])

    def as_tokens(self, reply: str) -> str:
        return with_exact_tokens(self._stand_ins.to_tokens(reply), self.prompt.tokens)

    @contextmanager
    def restoring(self, on_text: Callable[[str], None] | None) -> Iterator[Callable[[str], None] | None]:
        """Yields a function for each piece of a streamed reply, which passes it on in the person's own words."""
        if on_text is None:
            yield None
            return
        to_tokens = self._stand_ins.token_stream()
        rule = TokenRule(lambda name, _spelling: self._values.get(name), in_json=False)
        to_values = Replacer([rule] if self._values else [])

        def pass_on(text: str) -> None:
            if text:
                on_text(text)

        yield lambda piece: pass_on(to_values.feed(to_tokens.feed(piece)))
        pass_on(to_values.whole(to_tokens.flush()))
