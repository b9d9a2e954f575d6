"""Takes out of a value what only a machine's rounding settles, so that the rest can be compared."""

import math


def order_free(name, value):
    if name.startswith("drawn(") and "'quantiles'" in name:
        return {key: _from_left_to_right(trace) for key, trace in value.items()}
    if name.startswith("saved/"):
        places = ("panel", "report")
        return value | {
            place: {title: _table(name, title, columns) for title, columns in value[place].items()} for place in places
        }
    return value


def _from_left_to_right(trace):
    """Equal residuals take their quantiles in any order, and draw the same picture."""
    return sorted(map(list, zip(trace["x"], trace["y"], strict=True)))


def _table(name, title, columns):
    variates = [heading for heading in columns if heading.startswith("variate ")]
    if title.endswith("Influential rows"):  # rows of equal influence come in any order
        first = next(iter(columns.values()))
        order = sorted(range(len(first)), key=first.__getitem__)
        return {heading: [cells[i] for i in order] for heading, cells in columns.items()}
    if name == "saved/version-1-discriminant.json" and title.startswith("Canonical correlation: "):
        # Its two rotated variates are of equal size, so either may come first.
        return columns | dict(zip(variates, sorted(columns[heading] for heading in variates), strict=True))
    if name == "saved/version-1-beyond.json" and title.startswith("Discriminant analysis: "):
        # A variate whose root is zero has a length, but no direction.
        return columns | {heading: f"{math.hypot(*map(float, columns[heading])):.3f}" for heading in variates}
    return columns
