"""The controls for rows that count for more or less than one."""

from workbench.data.conversion import is_numeric
from workbench.display.markup import Html, join
from workbench.panels.commands import takes
from workbench.panels.controls import controls, hint, or_else
from workbench.panels.page import Page
from workbench.panels.state import State, action


@action
def set_weights(state: State, column: str | None) -> None:
    state.require_model(weights=column)


@action
def set_counts(state: State, column: str | None) -> None:
    state.require_model(counts=column)


def draw(page: Page) -> Html:
    spec, table = page.recipe.spec, page.recipe.table
    taken = set(spec.columns).difference(spec.weighing)
    free = [name for name in table.columns.drop_duplicates(keep=False) if name not in taken and is_numeric(table[name])]
    options = or_else("none", free)
    return join(
        controls(
            page.select("Times each row was seen", options, spec.counts, takes(set_counts)),
            page.select("Precision of each row", options, spec.weights, takes(set_weights)),
        ),
        hint(
            "A count of 3 is three observations. A precision of 3 is one observation with a third of the variance, "
            "such as a mean of three. Columns of numbers with no other role are offered."
        ),
    )
