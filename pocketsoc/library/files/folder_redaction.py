"""Write redacted copies of several files into a folder. A note is often named after a person, so names change too."""

import sys
from collections.abc import Sequence
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from pocketsoc.errors import CommandError
from pocketsoc.library.files.field_findings import find_in_fields
from pocketsoc.library.files.formats import BY_SUFFIX
from pocketsoc.library.files.inputs import Input, for_each
from pocketsoc.library.files.keys import words_of
from pocketsoc.library.files.output import harmless
from pocketsoc.library.files.records import Field, Role, starting_at
from pocketsoc.library.files.redaction import Redactor, write_redacted
from pocketsoc.library.files.scanning import FileScanner
from shared.pii.dictionary import hints_of
from shared.pii.lexicon import Hint
from shared.pii.spans import EntityType, Span


def _is_sure(name: str, span: Span) -> bool:
    """A file's name gives the classifier no context, so a word list must agree. Daily notes are found by their date."""
    if span.type.name not in Hint.__members__:
        return span.type is not EntityType.DATE
    return any(Hint[span.type.name] in hints_of(word) for word in words_of(span.excerpt(name)).split())


def _redacted_name(name: str, scanner: FileScanner, redactor: Redactor) -> str:
    """In a file's name, "claude" says whose export it is."""
    suffix = Path(name).suffix if Path(name).suffix.lower() in BY_SUFFIX else ""
    stem = name.removesuffix(suffix)
    (spans,) = find_in_fields([Field(name, starting_at(0), role=Role.LABEL)], scanner.detector)
    spans = scanner.known.added_to(stem, [span for span in spans if span.end <= len(stem) and _is_sure(name, span)])
    return redactor.redact(stem, [span for span in spans if span.excerpt(stem).lower() != "claude"]) + suffix


def redacted_path(path: Path, scanner: FileScanner, redactor: Redactor) -> Path:
    return Path(*(_redacted_name(part, scanner, redactor) for part in path.parts))


def _unused(target: Path, taken: set[Path]) -> Path:
    numbered = (target.with_stem(f"{target.stem} {number}") for number in count(2))
    return next(each for each in numbered if each not in taken) if target in taken else target


def _refuse_to_overwrite(targets: Sequence[Path], inputs: Sequence[Input]) -> None:
    if not {each.path.resolve() for each in inputs}.isdisjoint(target.resolve() for target in targets):
        raise CommandError("--output would replace a file being read; redacting cannot be undone, so choose another")


def redact_into(folder: Path, inputs: Sequence[Input], scanner: FileScanner) -> int:
    """Each file is read again and named last, when all names are known: one note may show what another's word is."""
    _refuse_to_overwrite([folder / each.relative for each in inputs], inputs)
    redactor, drafts = Redactor(), dict[Path, tuple[Path, str]]()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=folder, prefix=".pocketsoc-") as scratch:

            def draft(each: Input) -> None:
                path = Path(scratch, str(len(drafts)))
                with scanner.scan(str(each.path)) as scanned:
                    write_redacted(scanned, redactor, path)
                drafts[each.relative] = path, scanned.kind

            status = for_each(inputs, draft)
            for path, kind in drafts.values():
                with scanner.scan(str(path), again_as=kind) as scanned:
                    write_redacted(scanned, redactor, path.with_suffix(".final"))
            targets = _targets(folder, list(drafts), scanner, redactor)
            _refuse_to_overwrite(targets, inputs)
            for (path, _), target in zip(drafts.values(), targets, strict=True):
                target.parent.mkdir(parents=True, exist_ok=True)
                path.with_suffix(".final").replace(target)
    except OSError as error:
        raise CommandError(f"cannot write in the folder {folder}: {error.strerror}") from None
    return status


def _targets(folder: Path, places: Sequence[Path], scanner: FileScanner, redactor: Redactor) -> list[Path]:
    targets: list[Path] = []
    taken: set[Path] = set()
    for place in places:
        targets.append(target := _unused(folder / redacted_path(place, scanner, redactor), taken))
        taken.add(target)
        if target != folder / place:
            print(harmless(f"Wrote {place} as {target.relative_to(folder)}"), file=sys.stderr)
    return targets
