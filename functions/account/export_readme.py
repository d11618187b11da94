"""The README inside an export. A test fails when a stored kind has no line in `KINDS`."""

KINDS = {
    "abstractions": "What you chose to say instead of a private detail. Each of `entries` has the detail's `type` and "
    "your `abstraction`, or none if you marked the detail as not private; `automatic` means that you left the "
    "words to us. The detail itself was never stored: `id` is "
    "a keyed hash of it, as are `namesakeOf` and `nameParts`, and `digit` the first digit of those hashes.",
    "account": "Your settings: `state`, `plan`, `consent`, `retention` in days, and whether a passphrase has `locked` "
    "the account. `keyEpoch` counts changes to your keys, `planVersion` orders changes of plan, and `requests` counts "
    "your requests since `requestsSince` (seconds since 1970). `tokensUsed` counts the model's tokens "
    "against your budget on `tokensDay`.",
    "attachment": "A file that you uploaded: its `threadId`, `messageId`, `mediaType` and `size` in bytes. The file is "
    "`attachments/<threadId>/<id>`, unless `uploaded` is false.",
    "audit": "A privacy `action` on your account, and the time it happened `at`.",
    "consent": "Each `tier` of consent that you chose, and the `version` of the wording that you were shown.",
    "corpus": "A conversation (`threadId`) that you gave to the training corpus: the coarse `facts` kept about it, its "
    "`month`, and whether people may read it (`forReview`).",
    "deletion": "A request to delete your account that is under way.",
    "due": "Background `work` that is owed for your account: its `subject`, and the time it is due `at`.",
    "exported-comment": "A keyed hash of a comment that went to analytics in a `month`, so that it goes only once.",
    "feedback": "Your `rating` of, and `comment` on, a reply or a thread; `id` says which.",
    "guesses": "The `count` of wrong passphrases since the last right one, and when the next may be tried (`nextAt`).",
    "hidden-details": "A keyed hash and the `type` of each detail that was lately hidden without a wording of yours, "
    "so that it is found again, and when it was last seen (`seenAt`).",
    "idempotency": "Keyed hashes that keep a repeated request from being carried out twice, and the `resultId` of its "
    "first try.",
    "labels": "The `letter` (as in Person A) or `role` that a thread uses for each hidden person, place or "
    "organisation, which is known only by keyed hashes (`id`, `nameParts`).",
    "memory": "What outlasts a conversation. `kind` is record, root, echo, context or summary (of a day). Each has a "
    "`text`, and may have a `title`, `namedDoors` (open questions), `documents`, and the threads that it came from.",
    "message": "A message in a thread (`threadId`), oldest first. `role` is user (you) or assistant (Soc). `text` is "
    "what you read in the app. If you kept your own words, `modelText` is the copy with tokens for private details. "
    "`replaced` says where details were hidden, and `entityTypes` of which types. Also the `consentTier` in "
    "force, whether a model helped to screen it (`preScreened`), whether it showed signs of a `crisis`, its "
    "`attachmentIds`, and the model's `usage`.",
    "observation": "How a model tagged one of your messages (`id`) for analytics: its `engagement`, its "
    "`emotionalRegister`, and whether it held a wish for a feature (`featureWish`).",
    "pii-log": "A `count` of the private details of each `type` found on a `surface`, and their `resolution`. Never "
    "the details themselves.",
    "sealed-field": "A note that one field of a record in the app's own database (`recordId`) went to analytics, so "
    "that it goes only once. `fieldHash` stands for the field's name.",
    "sharing": "The `types` of detail that you let Soc read as you wrote them.",
    "thread": "A conversation: its `type`, `assistant`, `stage`, `status`, `messageCount`, whether it keeps your words "
    "(`keepWords`), and the model's `usage` (tokens, cost in millionths of a US dollar, milliseconds). `crisisUntil` "
    "is there while it is treated as a crisis.",
    "token-numbers": "The number in each token, such as [PERSON_1], that Soc reads in place of a detail, under a keyed "
    "hash of that detail (`byHash`), and the `highest` number of each type.",
    "xp": "The `points` that you earned, and the `reason`.",
}

_PAGE = """\
# Your data

This is what the app holds under your pseudonym. Keep it somewhere private.

- `data/` has one JSON file (UTF-8) for each kind of record that you have: a list of objects.
- `data/convex-<table>.json`, if the app keeps data in Convex, has your rows of that table. `sealed` holds what you
  wrote, opened. `_creationTime` is in milliseconds since 1970.
- `attachments/` has the files that you uploaded, exactly as you sent them. Nobody has checked them.
- `manifest.json` has your pseudonym (`pseudoId`), when the export began, and a count of the `records` and a list of
  the `files` in it. `unreadable` names anything that is stored but could not be opened.

A large export comes in parts, and the manifest of the final one says `"last": true`. Unpack all of them into one
folder, or run `pocketsoc open-export` on them, which also checks that none is missing. Later parts put their number in
their file names: `data/message.2.json` goes on from `data/message.json`.

## Records

Times are in ISO 8601 and UTC. `format` is the version of a record's layout, and `expiresAt` is when it will be removed.
A field without a value is left out.

| File | What each object is |
|---|---|
{kinds}

## Not in here

- Who you are. Your sign-in id, billing id and plan are held apart, by the Bridge, and come from its own
  `GET /v1/identity/export`. The sign-in and payment providers keep their own records.
- What has expired, and what belonged to a thread that you deleted.
- Private details that you wrote without keeping your own words, and the text of solo threads. Neither was stored.
- Encryption keys.
- The scrubbed copies and figures that analytics and the training corpus derived from these records, as far as your
  consent allowed.
"""


def readme() -> str:
    return _PAGE.format(kinds="\n".join(f"| `data/{kind}.json` | {about} |" for kind, about in KINDS.items()))
