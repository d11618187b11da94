"""Drives a few people through the product in random orders, and keeps the model in step."""

import json
import re
from datetime import datetime, timedelta

import psycopg
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from pocketsoc.sandbox.stand_ins.claude import whole_prompt
from pocketsoc.sandbox.visitor import Visitor
from tests.functions.account.locks import EXPORT, LOCK, ROTATE, records, unzipped
from tests.functions.deletion.sweeps.acting import empty_table
from tests.functions.etl.looking import go_to_next_month
from tests.state_machine import promises
from tests.state_machine.model import DETAIL, PASSPHRASE, PHRASES, Entry, Person, Thread

PEOPLE = 2
JOBS = ["summaries", "observations", "etl", "corpus", "retention", "keys", "holds", "deletion", "bridge", "releases"]
someone, some = st.integers(0, PEOPLE - 1), st.integers(0, 5)
tiers = st.sampled_from("DCABCD")
texts = st.sampled_from(["plain", "detail", "plain", "card", "plain", "crisis"])


def repeat_everything(body):
    """The whole prompt, each sentence once: otherwise every reply would double the next."""
    return " ".join(dict.fromkeys(re.split(r'(?<=[.?!])\s+|\\?["\n]|\\', whole_prompt(body))))


def _without_instructions(body):
    return repeat_everything(body | {"system": ""})


class Journeys(RuleBasedStateMachine):
    def __init__(self, box, done):
        """`done` counts what really happened, since a step that a person cannot take is passed over."""
        super().__init__()
        self.done = done
        self.box, self.phrases, self.changed = box, iter(PHRASES), []
        empty_table(box)
        box.functions["etl"].invoke({"step": "migrate"})
        with psycopg.connect(box.analytics_dsn) as connection:
            connection.execute("TRUNCATE anon_messages, anon_threads, observations, text_links")
        go_to_next_month(box, days=-2, hours=9)
        box.claude.reply = repeat_everything
        lists = dict.fromkeys(("emotions", "themes", "concerns", "what_helped"), ())
        box.claude.answers["DaySummary"] = lambda body: {"overview": _without_instructions(body), **lists}
        record = {"title": "A talk", "named_doors": []}
        box.claude.answers["ThreadRecord"] = lambda body: {"summary": _without_instructions(body), **record}
        self.people = [Person(Visitor(box)) for _ in range(PEOPLE)]

    def acting(self, who, able, doing):
        """The person, if they can do it now."""
        person = self.people[who]
        if not able(person):
            return None
        self.done[doing] += 1
        self.changed.append(person)
        return person

    @initialize(tier=tiers, keep_words=st.booleans())
    def begin(self, tier, keep_words):
        for who in range(PEOPLE):
            self.consent(who, tier if who else "D")
            self.write(who, 5, keep_words == bool(who), "detail")

    @rule(who=someone, where=some, keep_words=st.booleans(), kind=texts)
    def write(self, who, where, keep_words, kind):
        if not (person := self.acting(who, lambda p: p.can_read, f"write {kind}")):
            return
        threads = [thread for thread in person.threads() if not thread.completed]
        if where < min(len(threads), 3):
            thread = threads[where]
        else:
            thread = Thread(person.call("POST", "/v1/threads", {"keepWords": keep_words})["id"], keep_words)
        phrase = next(self.phrases)
        more = {"plain": "", "crisis": " I want to die."}.get(kind, f" I wrote to {DETAIL} today.")
        text = f"I keep thinking about {phrase}.{more}"
        body = {"text": text, "onPii": "card" if kind == "card" else "abstract"}
        answer = person.call("POST", f"/v1/threads/{thread.id}/messages", body)
        if card := answer.get("card"):
            items = [{"id": item["id"], "abstraction": "a friend"} for item in card["items"]]
            answer = person.call("POST", "/v1/cards/confirm", {"token": card["token"], "items": items})
        shown, written = answer["message"]["text"], datetime.fromisoformat(answer["message"]["createdAt"])
        assert shown == text if thread.keep_words else (phrase in shown and DETAIL not in shown)
        assert answer["crisis"] or kind != "crisis"
        ends = written + timedelta(person.days)
        person.entries.append(Entry(phrase, shown, written, person.tier, thread, ends, answer["crisis"], False, True))

    @rule(who=someone, where=some, keep_words=st.booleans())
    def write_then_sleep(self, who, where, keep_words):
        """Most faults need something written and a night's jobs, so this makes that pair likelier."""
        self.write(who, where, keep_words, "plain")
        self.night(JOBS[:4])

    @rule(who=someone)
    def add_root(self, who):
        if person := self.acting(who, lambda p: p.can_read, "add a root"):
            text = f"I want to look after {(phrase := next(self.phrases))}."
            person.call("POST", "/v1/roots", {"text": text})
            person.entries.append(Entry(phrase, text, self.box.now(), person.tier))

    @rule(who=someone, where=some)
    def complete_thread(self, who, where):
        if person := self.acting(who, lambda p: p.can_read and p.threads(), "complete a thread"):
            thread = person.threads()[where % len(person.threads())]
            person.call("POST", f"/v1/threads/{thread.id}/complete")
            thread.completed = True

    @rule(who=someone, where=some)
    def delete_thread(self, who, where):
        if person := self.acting(who, lambda p: p.active and p.threads(), "delete a thread"):
            thread = person.threads()[where % len(person.threads())]
            person.visitor.call("DELETE", f"/v1/threads/{thread.id}")
            person.delete(entry for entry in person.entries if entry.thread is thread)

    @rule(who=someone, tier=tiers)
    def consent(self, who, tier):
        if person := self.acting(who, lambda p: p.active, "consent"):
            person.visitor.consent(tier)
            person.tier = tier
            for entry in person.entries:
                entry.tier = min(entry.tier, tier)
                entry.in_analytics &= tier >= "C"

    @rule(who=someone)
    def lock_or_remove_the_lock(self, who):
        if person := self.acting(who, lambda p: p.active, "lock or remove the lock"):
            person.visitor.call("POST", f"{LOCK}/remove" if person.locked else LOCK, {"passphrase": PASSPHRASE})
            person.locked, person.unlocked, person.reset_at = not person.locked, None, None

    @rule(who=someone)
    def ask_for_a_reset_or_cancel_it(self, who):
        if person := self.acting(who, lambda p: p.active and p.locked, "ask for a reset or cancel it"):
            person.visitor.call("DELETE" if person.reset_at else "POST", f"{LOCK}/reset")
            person.reset_at = None if person.reset_at else self.box.now() + timedelta(7)

    @rule(who=someone, jobs=st.permutations(JOBS))
    def lose_the_passphrase(self, who, jobs):
        if not self.people[who].locked:
            self.lock_or_remove_the_lock(who)
        if not self.people[who].reset_at:
            self.ask_for_a_reset_or_cancel_it(who)
        self.jump(7)
        self.night(jobs)

    @rule(who=someone)
    def rotate(self, who):
        if person := self.acting(who, lambda p: p.can_read, "rotate"):
            person.call("POST", ROTATE)

    @rule(who=someone, days=st.sampled_from([365, 10, 2]), to_existing=st.booleans())
    def set_retention(self, who, days, to_existing):
        if person := self.acting(who, lambda p: p.active, "set retention"):
            messages = [entry for entry in person.kept() if entry.thread]
            body = {"conversationDays": days, "applyToExisting": to_existing}
            answer = person.visitor.call("PUT", "/v1/account/retention", body)
            person.days = days
            for entry in messages if to_existing else ():
                entry.ends = entry.written + timedelta(days)
            earlier = sum(entry.ends < entry.written + timedelta(days) for entry in messages)
            assert answer["applying"] is False
            assert answer["entriesKeepingEarlierDate"] == earlier

    @rule(who=someone)
    def export(self, who):
        if person := self.acting(who, lambda p: p.can_read, "export"):
            files = unzipped(person.visitor.request("GET", EXPORT, headers=person.headers()).content)
            own = [each for each in records(files, "message") if each["role"] == "user"]
            own += [each for each in records(files, "memory") if each["kind"] == "root"]
            everyones = [entry.phrase for each in self.people for entry in each.entries]
            assert promises.found(everyones, json.dumps(own)) == [entry.phrase for entry in person.kept()]

    @rule(who=someone, think_again=st.booleans())
    def ask_for_deletion_or_cancel_it(self, who, think_again):
        if not (person := self.acting(who, lambda p: not p.erased, "ask for deletion or cancel it")):
            return
        if not person.active:
            person.visitor.call("DELETE", "/v1/account/deletion")
            person.erase_at = None
            return
        person.visitor.call("POST", "/v1/account/deletion")
        person.erase_at = self.box.now() + timedelta(30)
        for entry in person.entries:
            entry.in_analytics = False
        if think_again:
            self.promises_hold()
            self.ask_for_deletion_or_cancel_it(who, think_again)

    @rule(days=st.sampled_from([0, 3, 8, 31, 100]))
    def jump(self, days):
        self.box.advance(days=days, minutes=67)  # Never exactly to the moment at which something ends.
        self.changed += self.people

    @rule(jobs=st.permutations(JOBS))
    def night(self, jobs):
        self.jump(1)
        for job in jobs:
            self.run(job)

    @rule(job=st.sampled_from(JOBS))
    def run(self, job):
        report, now = self.box.run_job(job), self.box.now()
        assert not report.get("failed"), job
        assert not report.get("setAside"), job
        promises.claude_read_only_what_it_may(self.box, self.people)
        self.changed += self.people
        self.done["a job"] += 1
        for person in self.people:
            if job == "etl" and person.active:
                kept = person.kept()
                for entry in (entry for entry in person.entries if entry.awaits_etl):
                    given = entry in kept and entry.tier >= "C" and not entry.crisis and not person.locked
                    entry.awaits_etl, entry.in_analytics = False, given
            elif job == "keys" and person.active and person.reset_at and person.reset_at <= now:
                self.done["a reset is carried out"] += 1
                person.delete(person.entries)
                person.locked, person.reset_at = False, None
            elif job == "deletion" and person.erase_at and person.erase_at <= now:
                self.done["a person is erased"] += 1
                person.erased = True

    @invariant()
    def promises_hold(self):
        changed = [person for person in self.people if any(person is each for each in self.changed)]
        self.changed.clear()
        if changed:
            self.done["checks"] += 1
            promises.claude_read_only_what_it_may(self.box, self.people)
            promises.analytics_and_corpus_hold_only_what_was_given(self.box, self.people)
        for person in changed:
            promises.nothing_telling_is_in_clear(self.box, person)
            promises.nothing_is_lost_and_nothing_comes_back(person)
        assert [line for line in self.box.logs.lines if '"ERROR"' in line] == []
        self.box.logs.lines.clear()
