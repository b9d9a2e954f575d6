"""How an experiment was run, in the terms that its owner would use. It is read from a model and written to one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from workbench.errors import InputError
from workbench.guess.columns import NEARLY_FULL, Column, constant_within, fullness, names_of, rows_each
from workbench.guess.names import is_technical
from workbench.guess.replicates import depth_of, is_one_batch
from workbench.model.spec import Spec
from workbench.model.units import unit_columns, unit_label
from workbench.notes import Note, warning
from workbench.prose import listing

Kind = Literal["independent", "blocks", "latin", "split", "split-split", "strip", "repeated", "subsamples", "other"]
Columns = Mapping[str, Column]

_LEAST_FACTORS = {"split": 2, "split-split": 3, "strip": 2}
_LIKELY_NAMES = {"repeated": ("subject", "unit"), "subsamples": ("unit", "subject"), "latin": ("position", "block")}


@dataclass(frozen=True)
class Design:
    kind: Kind = "independent"
    column: str = ""
    """It names the blocks, the rows of a square, the subjects, or the units that were subsampled."""
    across: str = ""
    """It names the columns of a square."""
    whole: tuple[str, ...] = ()
    """The factors that were applied to whole plots, or to the strips in one direction."""
    second: tuple[str, ...] = ()
    """Those that were applied to subplots which were split again, or to the strips in the other direction."""
    blocked: bool = True
    """Whether the whole plots, or the units that were subsampled, lie in blocks; if not, `column` numbers them."""
    restarts: tuple[str, ...] = ()
    """The factors in each of whose levels the subjects' numbers start again."""
    inner: str = ""
    """It only numbers the subsamples, and gives up any part that it has in the model."""
    separate: bool = False
    """Whether the user has said that the rows which a block has of one treatment were treated separately."""

    def as_applied(self, spec: Spec) -> "Design":
        """With the factors of its plots filled in from this model, which `applied_to` gave."""
        if self.kind not in _LEAST_FACTORS:
            return replace(self, whole=(), second=(), inner="")
        whole, second = self._plots(spec.factors)
        return replace(self, whole=whole, second=() if self.kind == "split" else second, inner="")

    def _plots(self, factors: tuple[str, ...]) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """`whole` and `second`. Where none of these factors was named for them, the first that is free."""
        whole = tuple(name for name in factors if name in self.whole) or factors[:1]
        rest = tuple(name for name in factors if name not in whole)
        return whole, tuple(name for name in rest if name in self.second) or rest[:1]

    def rows_in_a_cell(self, spec: Spec, columns: Columns) -> int:
        """How many rows a block typically has of one treatment."""
        if self.kind != "blocks" or spec.has_units or not spec.factors or not set(spec.classifying) <= set(columns):
            return 1
        return round(rows_each([columns[name] for name in spec.classifying]))

    def could_be_split(self, spec: Spec, columns: Columns) -> bool:
        """Whether the blocks hold several combinations of factors that are crossed."""
        factors = [columns[name] for name in spec.factors if name in columns]
        if len(factors) < 2 or self.column not in columns or spec.nested:
            return False
        return fullness([columns[self.column], *factors]) >= NEARLY_FULL

    def applied_to(self, spec: Spec, columns: Columns) -> Spec:
        """The model with these blocks, units and subject in place of its own."""
        before = design_of(spec, columns)
        own = tuple(name for name in (self.column, self.across, self.inner) if name)
        factors = tuple(name for name in spec.factors if name not in own)
        if len(factors) < (least := _LEAST_FACTORS.get(self.kind, 0)):
            raise InputError(f"That design has at least {least} factors; first choose them under 'What was varied?'.")
        blocks: tuple[str, ...] = own if self.kind in ("blocks", "latin") else ()
        if self.kind == "subsamples" or self.kind == before.kind == "repeated":
            blocks = tuple(name for name in spec.blocks if name not in own)
        if self.kind == "subsamples" and self.blocked and not held_by([self.column], factors, columns):
            blocks = (*blocks, self.column)
        subject = None
        if self.kind == "repeated":
            subject = unit_label([*(name for name in factors if name in self.restarts), self.column])
        changed = replace(
            spec,
            factors=factors,
            blocks=blocks,
            units=tuple(map(unit_label, self._units(factors, blocks, columns))),
            subject=subject,
            random=tuple(name for name in spec.random if name in blocks),
            nested=tuple((child, parents) for child, parents in spec.nested if child not in own),
            covariance=spec.covariance if subject else None,
            responses=tuple(name for name in spec.responses if name not in own),
            covariates=tuple(name for name in spec.covariates if name not in own),
        )
        return tidied(changed, spec)

    def _units(self, factors: tuple[str, ...], blocks: tuple[str, ...], columns: Columns) -> list[list[str]]:
        def within(*names: str) -> list[str]:
            """The column's levels, divided by those of these that vary within them."""
            varying = [name for name in dict.fromkeys(names) if name not in held_by([self.column], names, columns)]
            return [self.column, *varying]

        if self.kind == "subsamples":
            return [within(*blocks, *factors)]
        if self.kind not in _LEAST_FACTORS:
            return []
        whole, second = self._plots(factors)
        rest = tuple(name for name in factors if name not in whole)
        if not rest or (self.kind == "split-split" and second == rest):
            raise InputError("One factor must be left for the smallest plots; take another off the larger ones first.")
        units = [[self.column]] if self.blocked or self.kind == "strip" else []
        units.append(within(*whole))
        if self.kind != "split":
            units.append(within(*second) if self.kind == "strip" else within(*whole, *second))
        return [unit for i, unit in enumerate(units) if unit not in units[:i]]


@dataclass(frozen=True)
class AnsweredDesign:
    """The design as the user gave it, and the groups of rows that it made. It holds while the model has those."""

    design: Design = Design()
    blocks: tuple[str, ...] = ()
    units: tuple[str, ...] = ()
    subject: str | None = None

    @classmethod
    def of(cls, design: Design, spec: Spec) -> "AnsweredDesign":
        return cls(design.as_applied(spec), spec.blocks, spec.units, spec.subject)

    def holds_for(self, spec: Spec) -> bool:
        has_its_groups = (set(self.blocks), set(self.units), self.subject) == (
            set(spec.blocks),
            set(spec.units),
            spec.subject,
        )
        on_plots = {*self.design.whole, *self.design.second}
        has_its_factors = on_plots <= set(spec.factors) and len(spec.factors) >= _LEAST_FACTORS.get(self.design.kind, 0)
        return has_its_groups and has_its_factors and not set(spec.random) - set(spec.blocks)


def tidied(spec: Spec, before: Spec) -> Spec:
    """Without what it says of columns that are no longer factors."""
    used = set(spec.classifying)
    same_terms = (used, spec.covariates) == (set(before.classifying), before.covariates)
    return replace(
        spec,
        quantitative=tuple(name for name in spec.quantitative if name in spec.factors),
        random=() if spec.has_units else tuple(name for name in spec.random if name in used),
        nested=tuple((child, parents) for child, parents in spec.nested if {child, *parents} <= used),
        levels=tuple((name, levels) for name, levels in spec.levels if name in used),
        add=spec.add if same_terms else (),
        drop=spec.drop if same_terms else (),
    )


def held_by(key: Sequence[str], factors: Sequence[str], columns: Columns) -> tuple[str, ...]:
    """Those of the factors that are constant wherever the columns of the key are."""
    groups = [columns[name] for name in key if name in columns]
    return tuple(
        name
        for name in factors
        if name in key or (groups and name in columns and constant_within(groups, columns[name]))
    )


def design_of(spec: Spec, columns: Columns) -> Design:
    def own(key: Sequence[str]) -> str:
        plain = [name for name in key if name not in spec.classifying] or [n for n in key if n not in spec.factors]
        return (plain or key)[-1]

    if spec.subject:
        key = (spec.subject,) if spec.subject in columns else unit_columns(spec.subject)
        return Design("repeated", own(key), restarts=tuple(name for name in key if name in spec.factors))
    keys = [(unit,) if unit in columns else unit_columns(unit) for unit in spec.units]
    held = {key: held_by(key, spec.factors, columns) for key in keys}
    blocks = [*(own(key) for key in keys if not held[key]), *spec.blocks]
    treated = sorted((key for key in keys if held[key]), key=lambda key: len(held[key]))
    plots = [held[key] for key in treated if len(held[key]) < len(spec.factors)]
    if plots:
        design = Design("split", blocks[0] if blocks else own(treated[0]), whole=plots[0], blocked=bool(blocks))
        if len(plots) != 2:
            return design if len(plots) == 1 else Design("other")
        kind: Kind = "split-split" if set(plots[0]) < set(plots[1]) else "strip"
        return replace(design, kind=kind, second=tuple(name for name in plots[1] if name not in plots[0]))
    if treated:
        return Design("subsamples", own(treated[0]), blocked=own(treated[0]) in blocks)
    if len(spec.blocks) == 2 and not keys and not set(spec.blocks) & set(dict(spec.nested)):
        return Design("latin", spec.blocks[0], spec.blocks[1])
    if set(spec.random) - set(spec.blocks):
        return Design("other")
    return Design("blocks", blocks[0]) if blocks else Design()


def first_of_kind(kind: Kind, spec: Spec, labels: Sequence[Column], columns: Columns) -> Design:
    """A design of this kind with the likeliest answers, from which the user goes on."""
    before = design_of(spec, columns)
    if kind in ("independent", "other"):
        return Design()
    likely = _LIKELY_NAMES.get(kind, ("block", "unit"))
    spare = [column for column in labels if column.name not in spec.factors + spec.responses + spec.covariates]
    spare.sort(key=lambda column: (column.hint != likely[0], column.name != before.column, column.hint not in likely))
    factors = [columns[name] for name in spec.factors if name in columns]
    factors.sort(key=lambda column: (column.hint is not None, not column.is_numbering, -column.size))
    names = [column.name for column in spare + factors[: max(len(factors) - _LEAST_FACTORS.get(kind, 1), 0)]]
    if len(names) < (2 if kind == "latin" else 1):
        needs = "two columns that say" if kind == "latin" else "a column that says"
        least = _LEAST_FACTORS.get(kind, 1)
        raise InputError(
            f"That design needs {needs} which rows belong together, beside {least} or more for what was varied; "
            "this table has too few."
        )
    if kind == "latin":
        return Design(kind, names[0], names[1])
    # Field books list the whole plots one after another.
    others = sorted((column for column in factors if column.name != names[0]), key=lambda column: column.changes)
    held = held_by(names[:1], [column.name for column in others], columns)
    whole = before.whole or held or tuple(column.name for column in others[:1])
    design = Design(kind, names[0], whole=whole[: len(others) - _LEAST_FACTORS.get(kind, 1) + 1], blocked=not held)
    if kind == "subsamples":
        design = _subsampled([columns[name] for name in names], spec, columns)
    if design_of(design.applied_to(spec, columns), columns).kind != kind:
        raise InputError(f"The factors do not divide the levels of {names[0]} as that design would.")
    return design


def _subsampled(candidates: Sequence[Column], spec: Spec, columns: Columns) -> Design:
    """With the first of these as the unit that has several rows, if need be once the innermost numbering is dropped."""
    used = [columns[name] for name in spec.classifying if name in columns]
    numberings = [column for column in used if _may_number_replicates(column)]
    innermost = sorted(numberings, key=depth_of)[-1:]
    for dropped in ([], innermost):
        for unit in sorted(candidates, key=lambda column: is_technical(column.name)):
            others = [column for column in used if column is not unit and column not in dropped]
            treatments = [column for column in others if column.name in spec.factors]
            may_be_the_unit = unit not in dropped and (not dropped or unit in numberings or unit not in used)
            if may_be_the_unit and treatments and rows_each([unit, *others]) > 1:
                is_a_block = unit.name in spec.blocks or (others == treatments and is_one_batch(unit, treatments))
                return Design("subsamples", unit.name, blocked=is_a_block, inner="".join(names_of(dropped)))
    raise InputError("No two rows share a unit and a treatment, so this table has no subsamples.")


def _may_number_replicates(column: Column) -> bool:
    return column.hint in ("block", "unit", "subject") or (column.hint is None and column.is_numbering)


def on_rows_in_blocks(spec: Spec, columns: Columns) -> tuple[Note, ...]:
    """A warning, where the treatments are tested against rows that may be subsamples."""
    design = design_of(spec, columns)
    if (rows := design.rows_in_a_cell(spec, columns)) < 2:
        return ()
    text = (
        f"Each {design.column} has about {rows} rows for each {listing(spec.factors)}, which are taken to have been "
        "treated separately. If they are subsamples or technical replicates of one unit, these tests are wrong."
    )
    return (warning("model", text),)
