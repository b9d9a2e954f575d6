"""The figures by which a field trial's precision is reported: SED, LSD and CV."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from workbench.analyses.means.margin import Margin
from workbench.inference.distributions import t_quantile
from workbench.inference.error_model import ErrorModel
from workbench.prose import percent

_MORE_PRECISE = 0.97
"""A kind of pair gets figures of its own where its standard error is under this share of the others'."""
_ALIKE = 1e-3
"""Standard errors within this share of each other print alike."""


@dataclass(frozen=True)
class Precision:
    sed: float = np.nan
    lsd: float = np.nan
    cv: float = np.nan
    sentence: str = ""


def precision_of(table: pd.DataFrame, pairs: np.ndarray, margin: Margin, errors: ErrorModel) -> Precision:
    """`pairs` has the margin's two rows for each row of the table."""
    spec, tested = margin.model.spec, table[["se", "df"]].notna().all(axis=1).to_numpy()
    if not tested.any():
        return Precision()
    distinct, place = np.unique(table["df"][tested], return_inverse=True)
    sed = table["se"].to_numpy()[tested]
    lsd, cv = sed * t_quantile(spec.confidence, distinct)[place], _cv(margin, errors)
    kinds = _kinds_of_pair(sed, pairs[tested], margin) if errors.assumptions.has_several_errors else {}
    scale = f"On the scale of {margin.response}: " if margin.model.transform_of(margin.target) else ""
    parts = [f"SED {_figure(sed, kinds)}", f"LSD ({percent(spec.alpha)}, unadjusted) {_figure(lsd, kinds)}"]
    if not np.isnan(cv):
        parts.append(f"CV {cv:.1f}%{errors.residuals.scope}")
    return Precision(float(sed.mean()), float(lsd.mean()), cv, f"{scale}{('; ' if kinds else ', ').join(parts)}.")


def _kinds_of_pair(sed: np.ndarray, pairs: np.ndarray, margin: Margin) -> dict[str, np.ndarray]:
    """Sorts the pairs into kinds with their own SED, such as those on the same whole plots of a split plot."""
    kinds, others = {}, np.full(len(sed), True)
    shares = margin.cells[pairs[:, 0]] == margin.cells[pairs[:, 1]]
    all_differ = ~shares.any(axis=1)
    for name, is_same in zip(margin.by, shares.T, strict=True):
        own = is_same & others
        if own.any() and all_differ.any() and sed[own].mean() < _MORE_PRECISE * sed[all_differ].mean():
            kinds[f"at the same {name}"], others = own, others & ~own
    return kinds | {"otherwise": others} if kinds else {}


def _figure(values: np.ndarray, kinds: dict[str, np.ndarray]) -> str:
    if kinds:
        each = (("" if _are_alike(values[own]) else "about ", values[own].mean(), kind) for kind, own in kinds.items())
        return ", ".join(f"{about}{value:.4g} {kind}" for about, value, kind in each)
    if _are_alike(values):
        return f"{values.mean():.4g}"
    return f"{values.mean():.4g} on average ({values.min():.4g} to {values.max():.4g})"


def _are_alike(values: np.ndarray) -> bool:
    return bool(np.ptp(values) <= _ALIKE * values.max())


def _cv(margin: Margin, errors: ErrorModel) -> float:
    """The coefficient of variation of a response that is untransformed, never negative and of one variance."""
    model, rows = margin.model, margin.model.observations.rows
    has_one_variance = not (model.spec.weights or errors.assumptions.robust)
    if rows is None or not has_one_variance or margin.slope_of or model.transform_of(margin.target):
        return np.nan
    values = rows.values(margin.target)
    return float(100 * np.sqrt(errors.residual_variance) / values.mean()) if values.min() >= 0 else np.nan
