"""Letters for means: two share one exactly when a test fails to show that they differ."""

from string import ascii_letters

import numpy as np


def letters_for(means: np.ndarray, alike: np.ndarray) -> list[str]:
    """`alike` says which pairs were tested and not shown to differ. The highest mean gets an a.

    Each letter marks a group that is alike throughout and that no other mean could join. With equal standard errors
    these are the usual underlined runs.
    """
    order = np.argsort(-np.nan_to_num(means, nan=-np.inf), kind="stable")
    alike = alike[np.ix_(order, order)] | np.eye(len(order), dtype=bool)
    unmarked, groups = alike.copy(), []
    for first in range(len(order)):
        while (partners := np.flatnonzero(unmarked[first])).size:
            group = _grown(alike, first, int(partners[0]))
            unmarked[np.ix_(group, group)] = False
            groups.append(group)
    names = [_name(k) for k in range(len(groups))]
    own: list[list[str]] = [[] for _ in order]
    for name, group in zip(names, sorted(groups), strict=True):
        for member in group:
            own[order[member]].append(name)
    return [("" if len(groups) <= len(ascii_letters) else " ").join(letters) for letters in own]


def _grown(alike: np.ndarray, first: int, second: int) -> list[int]:
    members, may_join = [], alike[first] & alike[second]
    while (candidates := np.flatnonzero(may_join)).size:
        members.append(int(candidates[0]))
        may_join &= alike[members[-1]]
        may_join[members[-1]] = False
    return members


def _name(k: int) -> str:
    """a to z, A to Z, and then a2, b2 and so on."""
    turn, place = divmod(k, len(ascii_letters))
    return ascii_letters[place] + (str(turn + 1) if turn else "")
