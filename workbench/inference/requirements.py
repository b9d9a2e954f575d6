"""What a model must have before it can be tested."""

from workbench.binding import refusals
from workbench.binding.linear_model import LinearModel
from workbench.kernel.submodel import Submodel
from workbench.kernel.system import System


def require_error(model: LinearModel, system: System, submodel: Submodel, target: int) -> None:
    """Tests need something to test against."""
    if submodel.rank >= model.n:
        raise refusals.no_df_for_error(model.n, model.spec, model.order)
    if submodel.residual_ss[target] <= system.noise_ss[target]:
        raise refusals.exact_fit(model.target_name(target))


def require_independent_rows(model: LinearModel, analysis: str) -> None:
    if model.spec.has_units:
        raise refusals.rows_not_independent(analysis)
