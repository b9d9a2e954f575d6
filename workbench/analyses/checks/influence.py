"""How far each row lies from the fit, and how far it pulls the fit."""

import numpy as np
import pandas as pd

from workbench.binding.linear_model import LinearModel
from workbench.inference.choice import with_equal_variances
from workbench.kernel.leverage import FULL_LEVERAGE

_NOTHING_LEFT = 1e-9


def influence_of(model: LinearModel, target: int) -> pd.DataFrame:
    """For every row used: its `residual`, `leverage`, externally `studentised` residual and `cooks_distance`."""

    def compute() -> pd.DataFrame:
        rows, errors = model.rows("The checks"), with_equal_variances(model, target)
        residuals, leverage = errors.residuals.values, errors.residuals.leverages
        free = np.where(leverage > FULL_LEVERAGE, np.nan, 1 - leverage)
        squared = errors.residuals.standardised**2
        left = errors.residual_df - squared
        studentised = np.sign(residuals) * np.sqrt(
            squared * (errors.residual_df - 1) / np.where(left > _NOTHING_LEFT, left, np.nan)
        )
        cooks = squared * leverage / free / leverage.sum()
        columns = {"residual": residuals, "leverage": leverage, "studentised": studentised, "cooks_distance": cooks}
        return pd.DataFrame(columns, index=rows.index)

    return model.memory.keep((influence_of, target), compute)
