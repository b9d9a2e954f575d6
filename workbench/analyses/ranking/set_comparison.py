"""The ranking under each confounded set, and the most probable significant model (Abt 1968, §3.3.2)."""

from dataclasses import dataclass, replace

import pandas as pd

from workbench.analyses.ranking.one_response import Ranking, RankRequest
from workbench.analyses.ranking.options import Alpha, Pooling
from workbench.analyses.ranking.passes import SELECTION_CAVEAT
from workbench.analyses.request import ResponseRequest
from workbench.binding.linear_model import LinearModel
from workbench.display.document import Document, Table
from workbench.display.result import Result
from workbench.frozen import lazy, lazy_copy
from workbench.inference.choice import assumptions_of
from workbench.model.admissibility import Admissibility
from workbench.notes import Note
from workbench.prose import agree, listing


@dataclass(frozen=True)
class SetsRequest(ResponseRequest["SetComparison"]):
    call = "compare_sets"

    alpha: Alpha = None
    admissibility: Admissibility = "restricted"
    pooling: Pooling = "exact"

    def run(self, model: LinearModel) -> "SetComparison":
        return SetComparison(model, self)


class SetComparison(Result):
    """The ranking under each confounded set, and which of them gives the smallest significant model."""

    def __init__(self, model: LinearModel, request: SetsRequest) -> None:
        self.request, self._model, self._sets = request, model, model.structure.sets
        ranking = RankRequest(request.alpha, request.admissibility, request.pooling, response=request.response)
        self._rankings = [replace(ranking, confounded_set=each.number).run(model) for each in self._sets]
        self._unconfounded = None if self._sets else ranking.run(model)

    @property
    def rankings(self) -> dict[int, Ranking]:
        """The ranking under each set, by its number."""
        return dict(enumerate(self._rankings, start=1))

    @lazy_copy
    def best_sets(self) -> list[int]:
        """The numbers of the sets whose significant model has the fewest effects."""
        sizes = {number: len(ranking.significant_effects) for number, ranking in self.rankings.items()}
        return [number for number, size in sizes.items() if size == min(sizes.values())]

    @property
    def most_probable(self) -> list[str]:
        """The effects of the significant model with the fewest; on a tie, that of the first such set."""
        return (self._unconfounded or self.rankings[self.best_sets[0]]).significant_effects

    @lazy_copy
    def table(self) -> pd.DataFrame:
        """A row for each set: `leave_out`, `significant_effects`, `n_effects` and `most_probable`."""
        columns = {
            "leave_out": [each.leave_out for each in self._sets],
            "significant_effects": [ranking.significant_effects for ranking in self._rankings],
            "n_effects": [len(ranking.significant_effects) for ranking in self._rankings],
            "most_probable": [number in self.best_sets for number in self.rankings],
        }
        return pd.DataFrame(columns, index=pd.RangeIndex(1, len(self._sets) + 1, name="set"))

    @lazy
    def summary(self) -> str:
        if self._unconfounded:
            return f"There are no confounded sets to compare. {self._unconfounded.summary}"
        by_model: dict[str, list[str]] = {}
        for number in self.best_sets:
            ranking = self._rankings[number - 1]
            by_model.setdefault(ranking._content(ranking._options.alphas[0]), []).append(str(number))
        models = [
            f"{content}, under {agree(len(sets), 'set', 'sets')} {listing(sets)}" for content, sets in by_model.items()
        ]
        return f"The most probable significant model for {ranking.response} holds {'; or equally '.join(models[:3])}."

    @lazy
    def footnotes(self) -> tuple[Note, ...]:
        structure = self._model.structure
        notes = [*self._model.notes, *structure.confounding_by_controls, *structure.set_notes]
        if len({frozenset(self.rankings[n].significant_effects) for n in self.best_sets}) > 1:
            text = "Other sets give a different model with as few effects, and the data cannot choose between them."
            notes.append(Note("confounding", text))
        if self._sets:
            notes.append(Note("method", "The sets depend on the order of the levels; keeping all constants does not."))
        return (*notes, *assumptions_of(self._model).caveats("The ranking"), SELECTION_CAVEAT)

    def document(self) -> Document:
        table = Table(
            "Confounded sets",
            self.table,
            ("leave_out", "significant_effects", "n_effects"),
            frozenset(self.best_sets),
            "* marks the most probable significant model: the one with the fewest effects.",
        )
        return Document(self.summary, (table,) if self.best_sets else (), self.footnotes)
