"""The actions that bring a table in, and read it again in another way."""

import re
from dataclasses import replace
from typing import Any

from workbench.model.roles import roles_in_words
from workbench.panels import sources
from workbench.panels.recipe import Source, Upload
from workbench.panels.state import Refused, State, action
from workbench.panels.table_edits import with_source
from workbench.samples import sample

NO_FILE = "The study keeps the table and not its file; open the file itself to have it read in another way."
_PICK_OTHER_CELLS = ("sheet", "cells")


@action
def open_sample(state: State, name: str) -> None:
    if name:
        state.start_over(sources.from_study(sample(name)))


@action
def open_file(state: State, upload: Upload) -> None:
    state.unread = upload
    state.start_over(sources.from_upload(upload))


@action
def paste(state: State, text: str) -> None:
    """Text that shares a column or its rows with the pasted table is an edit of that table."""
    if not text.strip():
        return
    source, upload = state.recipe.source, Upload("a pasted table", text)
    if source and source.upload and isinstance(source.upload.content, str) and _is_an_edit(source.upload.content, text):
        _read_again(state, replace(source.upload, content=text))
    else:
        open_file(state, upload)
        state.look(replace(state.view, tab="data", opened=("paste",)))


def _is_an_edit(old: str, new: str) -> bool:
    """Whether at least half of the old names, or of the old lines, are still there."""
    lines = [text.strip().splitlines() for text in (old, new)]
    names = [re.split(r"[\t,;|]", each[0]) for each in lines]
    return any(2 * len(set(before) & set(after)) >= len(set(before)) for before, after in (names, lines))


@action
def read_as(state: State, option: str, value: Any) -> None:
    """Of the file that is waiting to be read, if there is one, and otherwise of the open one."""
    source, unread = state.recipe.source, state.unread
    if unread is None:
        reread_as(state, option, value)
    elif source and source.work == unread.work:
        _read_again(state, _with_option(unread, option, value))
    else:
        opened = state.view.opened
        open_file(state, _with_option(unread, option, value))
        state.look(replace(state.view, opened=opened))


@action
def reread_as(state: State, option: str, value: Any) -> None:
    """Of the open file, whatever else has failed to open since."""
    upload = state.recipe.source and state.recipe.source.upload
    if not upload:
        raise Refused(NO_FILE)
    _read_again(state, _with_option(upload, option, value))


def _with_option(upload: Upload, option: str, value: Any) -> Upload:
    return replace(upload, options=replace(upload.options, **{option: value}))


def _read_again(state: State, upload: Upload) -> None:
    before, state.unread = state.recipe, upload
    source = sources.source_from(upload)
    earlier = [settings.recipe for settings in state.history]
    state.commit(with_source(state.settings, source, earlier, _has_the_same_rows(before.source, upload)))
    if not before.guessed and (roles := roles_in_words(state.recipe.spec)) != roles_in_words(before.spec):
        state.notice = (
            f"The roles are now: {roles}." if roles else "No column of the table as it is read now has a role."
        )


def _has_the_same_rows(source: Source | None, upload: Upload) -> bool:
    old = source and source.upload
    if not old or old.content != upload.content:
        return False
    return all(getattr(old.options, name, None) == getattr(upload.options, name, None) for name in _PICK_OTHER_CELLS)
