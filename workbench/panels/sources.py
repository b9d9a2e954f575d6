"""The settings that each kind of input starts with."""

import os
from collections.abc import Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from workbench.data.conversion import is_frame, own_copy
from workbench.data.literals import call
from workbench.data.preparation import Exclusion, Preparation
from workbench.data.reading.reader import opened, read_bytes, read_text, require_bytes
from workbench.errors import InputError
from workbench.guess.model import guess
from workbench.guess.summary_table import as_table_of_cells
from workbench.model.spec import Spec
from workbench.panels.entry import Entry
from workbench.panels.settings import Recipe, SavedGuess, Settings, Source, Upload
from workbench.panels.view import View
from workbench.report.plan import Plan
from workbench.samples import sample_of
from workbench.saving.restoring import restored
from workbench.saving.study_file import looks_saved, parse
from workbench.study import Study, contents_of, study_from


def starting_with(given: Any) -> Settings:
    if given is None:
        return Settings(view=View(tab="data"))
    if isinstance(given, Study):
        return from_study(given)
    if is_frame(given):
        return from_table(Source("the notebook's table", own_copy(given)))
    if isinstance(given, str | os.PathLike):
        return from_path(given)
    raise InputError(
        f"Workbench cannot show a {type(given).__name__}; give it a Study, a DataFrame or the path of a file."
    )


def from_study(study: Study, file: str | None = None) -> Settings:
    model, saved = contents_of(study)
    stored, data = saved.choices, saved.data if saved.source is None else saved.source
    sample = sample_of(data)
    code = f"{call('wb.sample', sample)}.data" if sample else None
    if file and not code and saved.source is None:
        code = f"{call('wb.load', file)}.data"
    entry = restored(Entry, stored["entry"]) if stored.get("entry") else None
    source = Source(str(sample or stored.get("name") or file or "the notebook's study"), data, code, entry=entry)
    preparation = _preparation_from(stored.get("preparation"))
    originals = {preparation.renamed(name): name for name, _ in preparation.transforms}
    spec = replace(saved.spec, responses=tuple(originals.get(name, name) for name in saved.spec.responses))
    view = restored(View, stored.get("view")) if stored or spec.responses else View(tab="cells")
    guessed = restored(SavedGuess, stored.get("guess"))
    ready = None if guessed.notes else model
    recipe = Recipe(source, preparation, spec, saved.cell_columns, guessed.unchecked, ready, guessed.notes)
    return Settings(recipe, Plan.from_saved(stored), view)


def _preparation_from(stored: Any) -> Preparation:
    listed = stored.get("excluded") if isinstance(stored, Mapping) else None
    preparation = restored(Preparation, stored)
    for each in listed if isinstance(listed, list | tuple) else ():
        exclusion = restored(Exclusion, each)
        preparation = preparation.excluding(exclusion.row, exclusion.reason)
    return preparation


def from_table(source: Source) -> Settings:
    """With the roles guessed."""
    if found := as_table_of_cells(source.data):
        return Settings(Recipe(source, spec=found[0], cell_columns=found[1]))
    return Settings(guessed_recipe(source), view=View(tab="design"))


def guessed_recipe(source: Source, stacking: Preparation | None = None) -> Recipe:
    found = guess(source.survey, stacking)
    ready = None if isinstance(found.model, InputError) else found.model
    return Recipe(source, found.preparation, found.spec, guessed=True, ready=ready, notes=found.notes)


def from_upload(upload: Upload) -> Settings:
    if isinstance(upload.content, str):
        return from_table(Source(upload.name, read_text(upload.content, upload.options), upload=upload))
    if looks_saved(upload.content[:300], upload.name):
        return from_study(study_from(parse(upload.content)), upload.name)
    code = call(
        "wb.read_table",
        upload.name,
        **{key: value for key, value in asdict(upload.options).items() if value is not None},
    )
    return from_table(
        Source(Path(upload.name).name, read_bytes(upload.content, upload.name, upload.options), code, upload)
    )


def from_path(path: str | os.PathLike[str]) -> Settings:
    with opened(path) as file:
        require_bytes(os.fstat(file.fileno()).st_size)
        return from_upload(Upload(os.fspath(path), file.read()))


def from_entry(entry: Entry, before: Recipe) -> Recipe:
    """The model is kept for as long as the typed layout has the same columns."""
    data, cells = entry.table()
    roles = {"responses": [] if entry.kind == "counts" else [entry.response], "factors": entry.names}
    earlier = before.source and before.source.entry
    same = earlier and (earlier.names, earlier.response, earlier.kind) == (entry.names, entry.response, entry.kind)
    arguments = before.spec.arguments() if same else roles
    used = Spec.of(**arguments).classifying
    levels = {name: levels for name, levels in entry.factors if name in used}
    source = Source("a typed layout", data, entry=entry)
    return Recipe(
        source, before.preparation if same else Preparation(), Spec.of(**arguments | {"levels": levels}), cells
    )
