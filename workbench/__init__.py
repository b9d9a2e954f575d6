"""Analysis of variance and covariance for unequal cells, empty cells and confounded effects.

import workbench as wb
study = wb.sample("weight_gain")
study.verdict()
wb.Workbench(study)
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from workbench.errors import InputError
from workbench.version import __version__

if TYPE_CHECKING:
    from workbench.analyses.cells.layout import Layout
    from workbench.analyses.checks.checks import Checks
    from workbench.analyses.describe.describe import Description
    from workbench.analyses.fits.fit import Fit
    from workbench.analyses.fits.histogram import ChiSquareCheck
    from workbench.analyses.fits.polynomial import StepwisePolynomial
    from workbench.analyses.means.contrasts import Contrasts
    from workbench.analyses.means.means import Means
    from workbench.analyses.means.pairs import Comparisons
    from workbench.analyses.means.slopes import Slopes
    from workbench.analyses.multivariate.assumptions import ManovaChecks
    from workbench.analyses.multivariate.battery import Reduction
    from workbench.analyses.multivariate.canonical import Canonical
    from workbench.analyses.multivariate.discriminant import Discriminant
    from workbench.analyses.multivariate.factor_analysis import FactorAnalysis
    from workbench.analyses.multivariate.joint_ranking import JointRanking
    from workbench.analyses.multivariate.manova import Manova
    from workbench.analyses.ranking.one_response import Ranking
    from workbench.analyses.ranking.set_comparison import SetComparison
    from workbench.analyses.tables.anova import Anova
    from workbench.analyses.tables.cell_weights import CellWeights
    from workbench.analyses.tables.components import Components
    from workbench.analyses.tables.three_types import TypeComparison
    from workbench.analyses.tabulated import Tabulated
    from workbench.analyses.verdict.verdict import Verdict
    from workbench.data.reading.reader import read_table
    from workbench.panels.workbench import Workbench
    from workbench.samples import sample
    from workbench.simulation import simulate
    from workbench.study import Study, load

__all__ = [
    "Anova",
    "Canonical",
    "CellWeights",
    "Checks",
    "ChiSquareCheck",
    "Comparisons",
    "Components",
    "Contrasts",
    "Description",
    "Discriminant",
    "FactorAnalysis",
    "Fit",
    "InputError",
    "JointRanking",
    "Layout",
    "Manova",
    "ManovaChecks",
    "Means",
    "Ranking",
    "Reduction",
    "SetComparison",
    "Slopes",
    "StepwisePolynomial",
    "Study",
    "Tabulated",
    "TypeComparison",
    "Verdict",
    "Workbench",
    "__version__",
    "load",
    "read_table",
    "sample",
    "simulate",
]

# Loaded on first use, so that the command line starts fast and computing never loads the widgets.
_HOMES = {
    "Anova": "analyses.tables.anova",
    "Canonical": "analyses.multivariate.canonical",
    "CellWeights": "analyses.tables.cell_weights",
    "Checks": "analyses.checks.checks",
    "ChiSquareCheck": "analyses.fits.histogram",
    "Comparisons": "analyses.means.pairs",
    "Components": "analyses.tables.components",
    "Contrasts": "analyses.means.contrasts",
    "Description": "analyses.describe.describe",
    "Discriminant": "analyses.multivariate.discriminant",
    "FactorAnalysis": "analyses.multivariate.factor_analysis",
    "Fit": "analyses.fits.fit",
    "JointRanking": "analyses.multivariate.joint_ranking",
    "Layout": "analyses.cells.layout",
    "Manova": "analyses.multivariate.manova",
    "ManovaChecks": "analyses.multivariate.assumptions",
    "Means": "analyses.means.means",
    "Slopes": "analyses.means.slopes",
    "Ranking": "analyses.ranking.one_response",
    "Reduction": "analyses.multivariate.battery",
    "SetComparison": "analyses.ranking.set_comparison",
    "StepwisePolynomial": "analyses.fits.polynomial",
    "Study": "study",
    "Tabulated": "analyses.tabulated",
    "TypeComparison": "analyses.tables.three_types",
    "Verdict": "analyses.verdict.verdict",
    "Workbench": "panels.workbench",
    "load": "study",
    "read_table": "data.reading.reader",
    "sample": "samples",
    "simulate": "simulation",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'workbench' has no attribute {name!r}")
    return getattr(import_module(f"workbench.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
