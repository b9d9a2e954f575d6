"""From a list of constants to the kernel's factorised system."""

from functools import partial

from workbench.binding import refusals
from workbench.binding.observations import Observed
from workbench.binding.selection import TermSelection
from workbench.kernel.basis import Basis, Bound
from workbench.kernel.factorisation import NearlySingular
from workbench.kernel.system import System
from workbench.model.terms import Constant


def factorised(
    observations: Observed, selection: TermSelection, constants: tuple[Constant, ...], bound: Bound
) -> System:
    basis = Basis(observations, selection.structure.coded, bound)
    system = System(basis, constants, partial(selection.relations_among, constants))
    try:
        _ = system.factorisation
    except NearlySingular:
        raise refusals.nearly_proportional_powers() from None
    return system
