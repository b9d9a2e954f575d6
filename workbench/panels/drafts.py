"""Work as the browser keeps it: a saved study, whose model need not build, with the file that it was read from.

A draft is one JSON object. Its small *head* goes with every drawing. Its large *parts*, the table and the files, are
members that the browser fetches once and adds to the head.
"""

import ast
import base64
import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple
from uuid import uuid4
from weakref import WeakKeyDictionary

import pandas as pd

from workbench.data.reading.options import ReadOptions
from workbench.data.storage import table_to_json
from workbench.errors import InputError
from workbench.panels.commands import any_use_of
from workbench.panels.opening import open_file
from workbench.panels.recipe import Source, Upload, new_work
from workbench.panels.settings import Settings
from workbench.panels.sources import from_choices, source_from
from workbench.panels.state import Refused, State, action
from workbench.samples import SAMPLES
from workbench.saving.restoring import as_json, restored
from workbench.saving.study_file import FORMAT, Saved, parse, serialise

START = b'{"draft":'
"""How a draft begins, and a study saved by Save does not."""
_ONLY_A_DRAFT = "workbench-draft"
"""The format of a draft whose table is absent or still to be prepared, so that `wb.load` cannot misread it."""
_MOST_CELLS_BESIDE_A_FILE = 200_000
"""Writing out a larger table would hold up the next clicks, so its file alone is kept, and read again."""
_NO_TABLE = pd.DataFrame({"none": [0]})
_DAMAGED = "That work cannot be brought back, as what was kept is damaged; open the data again."
_IDS: WeakKeyDictionary[Source | Upload, str] = WeakKeyDictionary()


class Part(NamedTuple):
    id: str
    """The same for as long as the content is."""
    as_json: Callable[[], Any]

    def content(self) -> bytes:
        return json.dumps(self.as_json(), allow_nan=False, separators=(",", ":")).encode("ascii")


@dataclass(frozen=True)
class Draft:
    work: str
    """The same from when a table is opened until another is, so that each opening is kept on its own."""
    name: str
    about: str
    edited: bool
    """False for a sample, or the study that the panels started with, that has only been looked at."""
    resumed: bool
    """Whether a draft has just been brought back, and neither refused nor cancelled."""
    head: str
    parts: dict[str, Part]

    def for_page(self) -> dict[str, Any]:
        return vars(self) | {"parts": {member: part.id for member, part in self.parts.items()}}


def draft_of(state: State, start: Source | None) -> Draft | None:
    """None where there is nothing to keep. It takes no longer for a large table than for a small one."""
    recipe, source = state.recipe, state.recipe.source
    files = {"file": source and source.upload, "unread": state.unread if state.problem else None}
    uploads = {member: upload for member, upload in files.items() if upload}
    parts = {member: _file_part(upload) for member, upload in uploads.items()}
    if source and not (source.upload and source.data.size > _MOST_CELLS_BESIDE_A_FILE):
        parts["data"] = Part(_IDS.setdefault(source, uuid4().hex), lambda: table_to_json(source.data))
    if not parts:
        return None
    is_given = source is None or source is start or source.name in SAMPLES
    is_changed = bool(state.history)
    has_resumed = any(any_use_of(each).caused(state.cause) for each in (resume, come_back))
    return Draft(
        work=(source or uploads["unread"]).work,
        name=(source or uploads["unread"]).name,
        about=", ".join(recipe.spec.responses),
        edited=not is_given or is_changed or "unread" in parts,
        resumed=has_resumed and (state.problem is None or "unread" in parts),
        head=_head(state.settings, uploads, parts),
        parts=parts,
    )


def _file_part(upload: Upload) -> Part:
    content = upload.content
    if upload not in _IDS:
        _IDS[upload] = hashlib.sha256(content.encode() if isinstance(content, str) else content).hexdigest()
    if isinstance(content, str):
        return Part(f"text {_IDS[upload]}", lambda: {"text": content})
    return Part(_IDS[upload], lambda: {"bytes": base64.b64encode(content).decode()})


def _head(settings: Settings, uploads: dict[str, Upload], parts: dict[str, Part]) -> str:
    recipe, source = settings.recipe, settings.recipe.source
    study = json.loads(serialise(Saved(_NO_TABLE, recipe.spec, recipe.cell_columns, settings.choices())))
    del study["data"]
    if "data" not in parts or recipe.preparation.steps:
        study["format"] = _ONLY_A_DRAFT
    draft = {
        "work": (source or uploads["unread"]).work,
        "guessed": recipe.guessed,
        "code": source and source.code,
        "table_id": parts["data"].id if "data" in parts else None,
        "files": {
            member: {"name": file.name, "options": as_json(file.options), "work": file.work}
            for member, file in uploads.items()
        },
    }
    return json.dumps({"draft": draft} | study, separators=(",", ":"))


@action
def resume(state: State, content: bytes) -> None:
    """Opens a draft as it would a file, so Undo goes back to what was there."""
    _open(state, *_read(content))


@action
def open_draft(state: State, content: bytes) -> None:
    """From a file. It starts a work of its own, or it would overwrite what has been done since it was written."""
    _open(state, *_read(content, new_work()))


def _open(state: State, settings: Settings, unread: Upload | None) -> None:
    state.commit(settings)
    state.settings = settings  # with its selected step, which a commit starts afresh
    if unread:
        open_file(state, unread)


@action
def come_back(state: State, content: bytes) -> None:
    """After a reload. The study that the page started with was never on the screen, so there is nothing to undo."""
    try:
        resume(state, content)
    finally:
        state.past = []


def _read(content: bytes, work: str | None = None) -> tuple[Settings, Upload | None]:
    """The settings, and a file that was waiting for the user to say how it is read."""
    try:
        stored = json.loads(content)
        draft, has_table = stored.pop("draft"), "data" in stored
        uploads = {member: _upload(about, stored.pop(member)) for member, about in draft["files"].items()}
        saved = parse(json.dumps({"data": table_to_json(_NO_TABLE)} | stored | {"format": FORMAT}).encode())
        work = work or str(draft.get("work") or _work_in_version_2(draft, saved, uploads))
        own = uploads.get("file", uploads.get("unread")) if "file" in uploads or not has_table else None
        uploads = {
            member: replace(each, work=work) if own and each.work == own.work else each
            for member, each in uploads.items()
        }
        source, upload = None, uploads.get("file")
        if has_table:
            source = Source(str(saved.choices["name"]), saved.data, _only_loading(draft["code"]), upload, work=work)
        elif upload:
            source = source_from(upload)
        settings = from_choices(saved, source)
        if has_table and settings.recipe.source:
            _IDS[settings.recipe.source] = str(draft["table_id"])
        return replace(settings, recipe=settings.recipe.edited(guessed=bool(draft["guessed"]))), uploads.get("unread")
    except InputError as error:
        raise Refused(error.worded_for("reader")) from None
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError, SyntaxError):
        raise Refused(_DAMAGED) from None


def _work_in_version_2(draft: dict[str, Any], saved: Saved, uploads: dict[str, Upload]) -> str:
    """The browser's record of an older draft goes by its content, and must be found under that."""
    if saved.choices.get("entry"):
        return "typed"
    return (
        _file_part(uploads["file"]).id if "file" in uploads else draft["table_id"] or _file_part(uploads["unread"]).id
    )


def _upload(about: dict[str, Any], stored: dict[str, str]) -> Upload:
    content = str(stored["text"]) if "text" in stored else base64.b64decode(stored["bytes"], validate=True)
    return Upload(
        str(about["name"]), content, restored(ReadOptions, about["options"]), str(about.get("work") or new_work())
    )


def _only_loading(code: str | None) -> str | None:
    """A draft can come from someone else as a file, and must not put code of its own into Show Python."""
    if not code or not code.startswith(("wb.sample(", "wb.load(", "wb.read_table(")):
        return None
    calls = [node for node in ast.walk(ast.parse(code, mode="eval")) if isinstance(node, ast.Call)]
    return code if len(calls) == 1 else None
