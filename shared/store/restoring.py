"""Puts a person's own words back in place of tokens. Nothing else reads an `Original`."""

from collections.abc import Iterable

from shared.store.replacements import Prose, Replacement, in_shape_of, splice, texts_by_path


def as_typed(replacement: Replacement) -> str | None:
    """None where the detail was replaced for good."""
    return replacement.original._typed if replacement.original else None


def restored(text: str, replaced: Iterable[Replacement], path: str = "text") -> str:
    edits = ((each.start, each.end, as_typed(each)) for each in replaced if each.path == path)
    return splice(text, ((start, end, typed) for start, end, typed in edits if typed))[0]


def restored_prose(prose: Prose, replaced: Iterable[Replacement]) -> dict[str, str | tuple[str, ...]]:
    by_path: dict[str, list[Replacement]] = {}
    for each in replaced:
        by_path.setdefault(each.path, []).append(each)
    texts = {path: restored(text, by_path.get(path, ()), path) for path, text in texts_by_path(prose).items()}
    return in_shape_of(prose, texts)
