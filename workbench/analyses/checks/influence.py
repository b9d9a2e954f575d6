"""How far each row lies from the fit, and how far it pulls the fit."""

import numpy as np
import pandas as pd

from workbench.analyses.fits.fit import Fit
from workbench.binding.linear_model import LinearModel
from workbench.inference.units.choice import units_error_model
from workbench.kernel.leverage import FULL_LEVERAGE, leverages

_NOTHING_LEFT = 1e-9


def influence_of(model: LinearModel, target: int) -> pd.DataFrame:
    """For every row used: its `residual`, `leverage`, externally `studentised` residual and `cooks_distance`."""

    def compute() -> pd.DataFrame:
        fit, rows = Fit(model, target, model.constants), model.rows("The checks")
        units = units_error_model(model, target) if model.spec.has_units else None
        residuals = fit.residuals.to_numpy()
        leverage = units.residuals.leverages if units else leverages(model.system(), rows)
        free = np.where(leverage > FULL_LEVERAGE, np.nan, 1 - leverage)
        squared = units.residuals.standardised**2 if units else rows.weighed(residuals**2) / free / fit.s**2
        left = fit.residual_df - squared
        studentised = np.sign(residuals) * np.sqrt(
            squared * (fit.residual_df - 1) / np.where(left > _NOTHING_LEFT, left, np.nan)
        )
        cooks = squared * leverage / free / leverage.sum()
        columns = {"residual": residuals, "leverage": leverage, "studentised": studentised, "cooks_distance": cooks}
        return pd.DataFrame(columns, index=rows.index)

    return model.memory.keep((influence_of, target), compute)


def residual_df_of(model: LinearModel, target: int) -> float:
    """The predicted effects of units use up df too, though not whole ones."""
    if model.spec.has_units:
        return float(model.n - units_error_model(model, target).residuals.leverages.sum())
    return model.residual_df
