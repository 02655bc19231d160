"""Notes on settings that were given and had no effect."""

from collections.abc import Iterable
from copy import copy
from typing import TypeVar

from svarbp_core.inference.result import Note, Result, Weight
from svarbp_core.settings import Settings
from svarbp_core.text import listed

Found = TypeVar("Found", bound=Result)


def unread_note(
    settings: Settings, names: Iterable[str], why: str, weight: Weight = "warning"
) -> list[Note]:
    """One note for those that differ from their defaults. `why` reads on from "no effect"."""
    fields, names = type(settings).model_fields, set(names)
    given = [n for n in fields if n in names and getattr(settings, n) != fields[n].default]
    if not given:
        return []
    subject = f"settings {listed(given, limit=99)} have" if given[1:] else f"setting {given[0]} has"
    return [Note("settings", f"The {subject} no effect {why}.", weight)]


def idle_notes(settings: Settings, besides: Iterable[str] = ()) -> list[Note]:
    """For the settings that other settings leave without an effect."""
    besides = set(besides)
    notes = [unread_note(settings, set(names) - besides, why) for names, why in settings.idle()]
    return [note for own in notes for note in own]


def with_notes(result: Found, notes: Iterable[Note]) -> Found:
    """The same result, with these notes first."""
    noted = copy(result)
    vars(noted)["notes"] = (*notes, *result.notes)
    return noted
