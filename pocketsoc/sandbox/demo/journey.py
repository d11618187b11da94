"""One person's way through every part. All that is shown is read back from the party that holds it."""

import re
from typing import Any

from pocketsoc.sandbox.demo.narrator import Narrator
from pocketsoc.sandbox.demo.promises import Findings, Promise
from pocketsoc.sandbox.leaks import Secret, readings, stands_in
from pocketsoc.sandbox.opened import opened
from pocketsoc.sandbox.recording import Recording
from pocketsoc.sandbox.sandbox import Sandbox
from pocketsoc.sandbox.stand_ins.claude import MARK
from pocketsoc.sandbox.visitor import Visitor
from pocketsoc.sandbox.xray import xray
from shared.erasure.receipt_signature import BadReceipt, verify_receipt
from shared.pii.detector import Detector
from shared.screening.generic import REMOVED
from shared.services.bridge_contract import GRACE_DAYS

SAMPLE = "I told Marisol about my epilepsy on the drive to Tucson. She just wrote from marisol.q@example.com."
WORDINGS = {"Marisol": "my sister", "epilepsy": "condition", "Tucson": "the desert"}
OWN_WORDS = "Ottoline rang from Lisbon. I trust Ottoline more than Tobias, and I hate that."
OWN_DETAILS = ("Ottoline", "Lisbon", "Tobias")
OWN_WORDS_REPLY = "What does [PERSON_1] give you that [PERSON_2] does not?"
FEEDBACK, FEEDBACK_DETAIL = "That helped. You can reach me at {}.", "quillon.reader@example.org"
SECOND_PERSON_WRITES = "I keep putting off the garden, and I am not sure why."
SHORTEST_SEARCHABLE = 5  # A shorter value turns up by chance in ids and ciphertext.
SEARCHED = (
    "Searched: every table and file, opened too; each account's tokens, headers, paths, bodies and events; "
    "Step Functions payloads; requests to Claude, Clerk and Stripe; logs, stdout and stderr."
)


class Journey:
    def __init__(self, box: Sandbox, text: str | None) -> None:
        self.box = box
        self.text = text or SAMPLE
        self.own_text = text or OWN_WORDS
        self.wordings = {} if text else WORDINGS
        self.tell = Narrator()
        self.audit = Findings()
        self.recording = Recording(box)

    def run(self) -> bool:
        """Whether every promise was kept."""
        self.tell.heading("PocketSoc Privacy: one person's journey")
        claude = "Claude is the real one" if self.box.claude.is_real else "Claude, Clerk and Stripe are stand-ins"
        database = " and a real PostgreSQL" if self.box.has_analytics else ""
        self.tell.note(f"The real handlers{database}, on two pretend AWS accounts. {claude}.")
        steps = (
            self.sign_in,
            self.write,
            self.write_own_words,
            self.store,
            self.analyse,
            self.ask_for_deletion,
            self.erase,
        )
        for step in steps:
            with self.recording.output():
                step()
            self.audit.search(self.recording.seen)
            self.tell.flush()
        self.tell.heading("The promises")
        for promise, faults in self.audit.faults.items():
            self.tell.verdict(promise, faults)
        self.tell.note(SEARCHED)
        self.tell.heading('Next: pocketsoc demo --text "your own words", or pocketsoc serve to try it in a browser.')
        self.tell.flush()
        return not any(self.audit.faults.values())

    def sign_in(self) -> None:
        self.tell.step("She signs in and subscribes. The app gets only a random pseudoId")
        self.second, self.person = Visitor(self.box), Visitor(self.box)
        self.second_thread = self.second.new_thread()
        self.second.say(self.second_thread, SECOND_PERSON_WRITES, onPii="abstract")
        self.second_messages = self.second.messages(self.second_thread)
        self.person.subscribe()
        self.thread = self.person.new_thread()

        slot = self._slot(xray(self.box))
        self.identity = [slot["clerkUserId"], slot["stripeCustomerId"]]
        self.audit.planted |= {
            Secret.CLERK_ID: [slot["clerkUserId"], self.person.clerk_token],
            Secret.STRIPE_ID: [slot["stripeCustomerId"]],
            Secret.PSEUDO_ID: [self.person.pseudo_id, self.second.pseudo_id],
            Secret.WRITING: [] if SECOND_PERSON_WRITES.casefold() in self.text.casefold() else [SECOND_PERSON_WRITES],
        }
        seen = self._look()
        [account] = self._items(seen, "account")
        self.tell.holds("Bridge", f"{' + '.join(self.identity)} = {slot['pseudoId']}")
        self.tell.holds("Store", f"{account['pk']}, plan {account['plan']}")
        self.there_before = readings([seen, opened(self.box), self.recording.seen])

    def write(self) -> None:
        self.tell.step(
            "In an abstracted thread, her details are replaced for good before Claude or the store sees them"
        )
        self.person.consent("C")
        self.tell.holds("She types", self.text)
        answer = self.person.say(self.thread, self.text)
        if answer["status"] == "card":
            answer = self._confirm(answer["card"])
        elif answer["crisis"]:
            self.tell.holds("No card", "There are signs of crisis, so any detail was abstracted without asking.")
        else:
            self.tell.holds("No card", "The scan found nothing personal.")
        self.kept = answer["message"]["text"]
        if not re.fullmatch(r"\s*[A-Za-z_-]+\s*", self.kept):  # One word may be the system's own, such as "completed".
            self._plant(Secret.SHARED_WRITING, self.kept)
        received = self.box.claude.bodies()[-1]["messages"][-1]["content"]
        self.audit.expect(received == self.kept, Promise.SCANNED, "Soc got other text than was stored")
        self.tell.holds("Claude got", received)
        self.tell.holds("Soc says", answer["reply"]["text"])
        self.crisis = answer["crisis"]
        feedback = {"messageId": answer["reply"]["id"], "comment": FEEDBACK.format(FEEDBACK_DETAIL)}
        self.person.call("POST", f"/v1/threads/{self.thread}/feedback", feedback)
        self._plant(Secret.DETAIL, FEEDBACK_DETAIL)
        self._look()

    def write_own_words(self) -> None:
        self.tell.step("In an own-words thread, she keeps what she typed and Claude reads tokens")
        if self.own_text == OWN_WORDS:
            self.box.claude.next_replies.append(f"{MARK} {OWN_WORDS_REPLY}")
            self.audit.planted[Secret.OWN_DETAIL] += OWN_DETAILS
        else:  # The same details are now kept for her too.
            details, self.audit.planted[Secret.DETAIL] = self.audit.planted[Secret.DETAIL], [FEEDBACK_DETAIL]
            self.audit.planted[Secret.OWN_DETAIL] += set(details) - {FEEDBACK_DETAIL}
        thread = self.person.new_thread(keepWords=True)
        answer = self.person.say(thread, self.own_text)
        message, reply = self.person.messages(thread)
        received = self.box.claude.bodies()[-1]["messages"][-1]["content"]
        self.tell.holds("She types", self.own_text)
        self.tell.holds("Claude got", received)
        self.tell.holds("It answers", reply["modelText"])
        self.tell.holds("She reads", message["text"])
        self.tell.holds("", reply["text"])
        tokens = {each["with"] for each in message["replaced"] if each["with"] != REMOVED}
        self.audit.planted[Secret.TOKEN_NUMBER] += tokens
        self.audit.expect(message["text"] == self.own_text, Promise.JOURNAL, "she did not read her own words back")
        unrestored = [token for token in tokens if token in reply["text"] and token not in self.own_text]
        self.audit.expect(not unrestored, Promise.JOURNAL, "a token was left in Soc's reply")
        if self.own_text == OWN_WORDS:
            self.audit.expect(len(tokens) >= len(OWN_DETAILS), Promise.JOURNAL, "Claude cannot tell her people apart")
        self.crisis |= answer["crisis"]

    def _confirm(self, card: dict[str, Any]) -> Any:
        suggested = self.person.call("POST", "/v1/cards/suggest", {"token": card["token"]})["items"]
        words = {
            item["id"]: self.wordings.get(item["excerpt"], suggestion["abstraction"])
            for item, suggestion in zip(card["items"], suggested, strict=True)
        }
        for number, item in enumerate(card["items"]):
            self.tell.holds("" if number else "Card", f"{item['type']:<14}{item['excerpt']} -> {words[item['id']]}")
        items = [{"id": key, "abstraction": abstraction} for key, abstraction in words.items()]
        answer = self.person.call("POST", "/v1/cards/confirm", {"token": card["token"], "items": items})

        unflagged = self.text
        places = [(each["start"], each["end"]) for item in card["items"] for each in item["occurrences"]]
        for start, end in sorted(places, reverse=True):
            unflagged = f"{unflagged[:start]} {unflagged[end:]}"
        allowed = " ".join([unflagged, *words.values()]).casefold()
        stored = answer["message"]["text"].casefold()
        kept = [
            item
            for item in card["items"]
            if stands_in(item["excerpt"], stored) and not stands_in(item["excerpt"], allowed)
        ]
        self.audit.expect(not kept, Promise.SCANNED, "a flagged detail was kept")
        # Haiku has rightly seen what it found itself, so only a local finding must be nowhere.
        for detail in {span.excerpt(self.text) for span in Detector.from_env(self.box.settings).scan(self.text)}:
            if not stands_in(detail, allowed):
                self._plant(Secret.DETAIL, detail)
        return answer

    def store(self) -> None:
        self.tell.step("Both kinds are sealed under her own key")
        seen = self._look()
        sealed = self._items(seen, "message#")[0]["sealed"]["text"]
        [keyring] = self._items(seen, "keyring", "keys")
        read_back = self.person.messages(self.thread)[0]["text"]
        self.audit.expect(read_back == self.kept, Promise.SEALED, "the message did not read back as it was stored")
        self.tell.holds("Store", f"{sealed[:48]}... (AES-256-GCM)")
        self.tell.holds("Her key", f"{keyring['keys'][:48]}... (wrapped by KMS)")

    def analyse(self) -> None:
        if not self.box.has_analytics:
            self.tell.step("Analytics is off, so nothing is exported")
            self.her_anon_id = ""
            return
        self.tell.step("The ETL runs. She chose consent tier C; a second person stayed at tier A")
        self.box.run_job("etl")
        rows = [row for row in self._look()["analytics"]["anon_messages"] if row["role"] == "user"]
        rows.sort(key=lambda row: row["consent_tier"], reverse=True)
        for number, row in enumerate(rows):
            summary = f"{row['anon_user_id'][:12]}... tier {row['consent_tier']}, {row['word_count']} words"
            self.tell.holds("" if number else "Analytics", f"{summary}: {row['scrubbed_text'] or '(no text)'}")
        with_text = [row["consent_tier"] for row in rows if row["scrubbed_text"]]
        expected = set() if self.crisis else {"C"}  # Nothing from a crisis goes to analytics.
        self.audit.expect(set(with_text) == expected, Promise.ANALYTICS, "text was not exported for tier C alone")
        self.her_anon_id = next((row["anon_user_id"] for row in rows if row["consent_tier"] == "C"), "")

    def ask_for_deletion(self) -> None:
        self.tell.step("She asks for deletion and is suspended at once")
        self.receipt_code = self.person.call("POST", "/v1/account/deletion")["receiptCode"]
        refused = self.person.request("GET", f"/v1/threads/{self.thread}/messages")
        seen = self._look()
        rows = sum(row.get("anon_user_id") == self.her_anon_id for table in seen["analytics"].values() for row in table)
        self.audit.expect(refused.status_code == 403, Promise.ERASURE, "her token still works")
        self.audit.expect(rows == 0, Promise.ERASURE, "analytics still holds her rows")
        self.tell.holds("Her token", f"{refused.status_code} {refused.json().get('code')}")
        self.tell.holds("Bridge", f"{self._slot(seen)['state']}, with charges stopped")
        self.tell.holds("Analytics", f"{rows} rows of hers")

    def erase(self) -> None:
        self.tell.step(f"{GRACE_DAYS} days later the daily job erases her")
        self.box.advance(days=GRACE_DAYS)
        self.box.run_job("deletion")
        self.audit.planted[Secret.ERASED_ID] = self.identity
        seen = self._look()
        slot, left, keys = self._slot(seen), [item["sk"] for item in self._items(seen)], self._items(seen, table="keys")
        intact = self.second.messages(self.second_thread) == self.second_messages
        self.audit.expect(left == ["account", "audit#erased"] and not keys, Promise.ERASURE, "some of her data remains")
        self.audit.expect(intact, Promise.ERASURE, "the second person's data changed")
        links = f"Clerk id {slot.get('clerkUserId') or 'null'}, Stripe id {slot.get('stripeCustomerId') or 'null'}"
        self.tell.holds("Bridge", f"{slot['pseudoId']}: {links}")
        state = self._items(seen, "account")[0]["state"]
        self.tell.holds(
            "Store", f"a tombstone ({state}), {len(self._items(seen, 'message#'))} messages, {len(keys)} keys"
        )
        self.tell.holds("Receipt", self._check_receipt())
        self.tell.holds("Others", f"the second person's messages {'read back unchanged' if intact else 'CHANGED'}")

    def _check_receipt(self) -> str:
        http = self.person.http
        trusted = [key["fingerprint"] for key in http.get("/app/v1/receipts/keys").json()["items"]]
        try:
            receipt = verify_receipt(
                http.post("/app/v1/receipts/fetch", json={"code": self.receipt_code}).json(), trusted
            )
        except BadReceipt:
            self.audit.expect(False, Promise.ERASURE, "there is no valid receipt")
            return "none"
        return f"signature valid; {sum(receipt['removed'].values())} items removed"

    def _plant(self, secret: Secret, value: str) -> None:
        """A value that the system held before she wrote it, such as a word of a prompt, proves nothing."""
        if len(value) >= SHORTEST_SEARCHABLE and not stands_in(value, self.there_before):
            self.audit.planted[secret].append(value)

    def _look(self) -> dict[str, Any]:
        seen = xray(self.box)
        self.audit.search(seen | opened(self.box))
        return seen

    def _slot(self, seen: dict[str, Any]) -> Any:
        return next(
            item
            for item in seen["identity"]["mapping"]
            if item.get("pseudoId") == self.person.pseudo_id and "state" in item
        )

    def _items(self, seen: dict[str, Any], prefix: str = "", table: str = "reflections") -> list[Any]:
        hers = [item for item in seen["app"][table] if item["pk"] == self.person.pseudo_id]
        return sorted((item for item in hers if item["sk"].startswith(prefix)), key=lambda item: item["sk"])
