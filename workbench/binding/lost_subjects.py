"""The subjects of a table who have no part in its analysis."""

from workbench.binding.groupings import grouping_of
from workbench.binding.linear_model import LinearModel
from workbench.model.units import unit_columns
from workbench.prose import agree


def lost_subjects(model: LinearModel) -> str:
    """A sentence that counts them; empty where there are none."""
    if not (subject := model.spec.subject) or model.table_rows_used == len(model.data):
        return ""
    given = len(model.data[list(unit_columns(subject))].dropna().drop_duplicates())
    lost = given - grouping_of(subject, model.variables, model.cells.codes, model.rows("Subjects")).size
    if lost <= 0:
        return ""
    return f"Of the table's {given:,} subjects, {lost:,} had no usable row and {agree(lost, 'was', 'were')} left out."
