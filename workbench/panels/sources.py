"""The settings that each kind of input starts with."""

import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from workbench.binding.applicable_terms import standard_labels
from workbench.binding.linear_model import LinearModel
from workbench.data.conversion import is_frame, own_copy
from workbench.data.literals import call
from workbench.data.preparation.exclusion import Exclusion
from workbench.data.preparation.steps import STEPS, Preparation
from workbench.data.preparation.transformation import Transformation
from workbench.data.reading.reader import opened, read_bytes, read_text, require_bytes
from workbench.errors import InputError
from workbench.guess.model import guess
from workbench.guess.summary_table import as_table_of_cells
from workbench.model.applicable import Sieve, with_applicable_variances
from workbench.model.spec import Spec, as_names
from workbench.panels.entry import Entry
from workbench.panels.recipe import Recipe, Source, Upload
from workbench.panels.settings import SavedGuess, Settings
from workbench.panels.view import View
from workbench.report.plan import Plan
from workbench.samples import sample_of
from workbench.saving.restoring import restored
from workbench.saving.study_file import Saved, looks_saved, parse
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
    data = saved.data if saved.source is None else saved.source
    sample = sample_of(data)
    code = f"{call('wb.sample', sample)}.data" if sample else None
    if file and not code and saved.source is None:
        code = f"{call('wb.load', file)}.data"
    source = Source(str(sample or saved.choices.get("name") or file or "the notebook's study"), data, code)
    edits = {name: standard_labels(getattr(model.spec, name), model.variables) for name in ("add", "drop")}
    spec = replace(model.spec, **edits)  # type: ignore[arg-type]
    # A response that Python has put back on its own scale is not to be transformed again.
    steps = _preparation_from(saved.choices.get("steps"))
    overruled = [
        step for step in steps.of_kind(Transformation) if step.column in spec.responses and step.label in saved.data
    ]
    return from_choices(replace(saved, spec=spec), source, model, steps.without(overruled))


def from_choices(
    saved: Saved, source: Source | None, model: LinearModel | None = None, steps: Preparation | None = None
) -> Settings:
    """`source` stands for the tables of `saved`, and `model` is that of its spec, where it has been built."""
    stored, steps = saved.choices, steps or _preparation_from(saved.choices.get("steps"))
    if source and stored.get("entry"):
        source = replace(source, entry=restored(Entry, stored["entry"]))
    measured = {step.label: step.column for step in steps.of_kind(Transformation)}
    spec = replace(saved.spec, responses=tuple(measured.get(name, name) for name in saved.spec.responses))
    chosen, unused = _chosen_from(stored.get("chosen")) or (spec, frozenset())
    guessed = restored(SavedGuess, stored.get("guess"))
    is_as_built = chosen == spec == with_applicable_variances(spec, Sieve()) and not guessed.notes
    recipe = Recipe(source, steps, chosen, saved.cell_columns, unused, guessed.unchecked, guessed.order, guessed.notes)
    recipe = replace(_with_rows_named(recipe), ready=model if is_as_built else None)
    view = restored(View, stored.get("view")) if stored or spec.responses else View(tab="cells")
    return Settings(recipe, Plan.from_saved(stored), view).with_objects_named()


def _preparation_from(stored: Any) -> Preparation:
    records = [each for each in stored if isinstance(each, Mapping)] if isinstance(stored, list) else []
    return Preparation(tuple(restored(STEPS[each["kind"]], each) for each in records if str(each.get("kind")) in STEPS))


def _chosen_from(stored: Any) -> tuple[Spec, frozenset[str]] | None:
    with suppress(InputError, TypeError, KeyError):  # a damaged record costs what was set aside, not the study
        return Spec.of(**stored["model"]), frozenset(as_names(stored["unused"]))
    return None


def _with_rows_named(recipe: Recipe) -> Recipe:
    """Format version 2 knew a row that was left out only by its label."""
    if all(step.values for step in recipe.preparation.of_kind(Exclusion)) or recipe.source is None:
        return recipe
    preparation, table = recipe.preparation, recipe.stacked
    for position, step in enumerate(preparation.steps):
        if isinstance(step, Exclusion):
            with suppress(InputError):
                preparation = preparation.replacing(position, Exclusion.of(table, step.row, step.reason))
                table = step.apply(table).data
    return recipe.edited(preparation=preparation)


def from_table(source: Source) -> Settings:
    """With the roles guessed."""
    recipe = guessed_recipe(source)
    return Settings(recipe, view=View() if recipe.cell_columns else View(tab="design"))


def guessed_recipe(source: Source, stacking: Preparation | None = None) -> Recipe:
    """`stacking` settles whether the table is stacked, and how."""
    if not (stacking and stacking.stack) and (cells := as_table_of_cells(source.data)):
        return Recipe(source, chosen=cells[0], cell_columns=cells[1])
    found = guess(source.survey, stacking)
    ready = None if isinstance(found.model, InputError) else found.model
    return Recipe(
        source, found.preparation, found.spec, guessed=True, order_is_guessed=True, notes=found.notes, ready=ready
    )


def from_upload(upload: Upload) -> Settings:
    if isinstance(upload.content, bytes) and looks_saved(upload.content[:300], upload.name):
        return from_study(study_from(parse(upload.content)), upload.name)
    return from_table(source_from(upload))


def source_from(upload: Upload) -> Source:
    if isinstance(upload.content, str):
        return Source(upload.name, read_text(upload.content, upload.options), upload=upload, work=upload.work)
    stated = {key: value for key, value in asdict(upload.options).items() if value is not None}
    data = read_bytes(upload.content, upload.name, upload.options)
    return Source(Path(upload.name).name, data, call("wb.read_table", upload.name, **stated), upload, work=upload.work)


def from_path(path: str | os.PathLike[str]) -> Settings:
    with opened(path) as file:
        require_bytes(os.fstat(file.fileno()).st_size)
        return from_upload(Upload(os.fspath(path), file.read()))
