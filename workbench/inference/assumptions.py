"""What an error model allows for. It is known before any fit, so asking costs nothing and is never refused."""

from dataclasses import dataclass
from typing import Literal

from workbench.model.spec import Robust
from workbench.notes import Note


@dataclass(frozen=True)
class Assumptions:
    """The defaults are those of least squares: independent rows with one variance."""

    fits_by_least_squares: bool = True
    """Whether its estimates and residuals are those of least squares, whatever its standard errors are."""
    has_several_errors: bool = False
    """Whether rows come in groups, so that terms may differ in what they are tested against."""
    robust: Robust = False
    """How it allows the variances of cells to differ, if it does."""
    frees_occasions: bool = False
    """Whether each occasion of a subject may have a variance of its own."""
    options: tuple[Literal["convention", "robust"], ...] = ("robust",)
    """The arguments of `anova` that can vary it."""

    tests: str = "fixed terms"
    """What the rows of its table are called."""
    departure: str = ""
    """A sentence, with no full stop, on how it differs from least squares."""
    standard_errors: str = ""
    """The name of what allows for unequal variances."""
    ignored: str = ""
    """What an analysis by plain least squares does instead, as a predicate: "assumes equal variances"."""
    ignored_in_full: str = ""
    """The same, followed by where to find the study's own tests."""
    preface: str = ""
    """The words that such an analysis puts before its finding, where that could mislead if quoted alone."""

    @property
    def is_plain(self) -> bool:
        """Whether every test is a ratio of a sum of squares to the one residual."""
        return self.fits_by_least_squares and not (self.has_several_errors or self.robust)

    def caveats(self, subject: str) -> list[Note]:
        """For an analysis that goes by plain least squares whatever the error model. `subject` is singular."""
        return [Note("method", f"{subject} {self.ignored_in_full}.")] if self.ignored_in_full else []


def of_unequal_variances(robust: Robust, tests: str, standard_errors: str) -> Assumptions:
    return Assumptions(
        robust=robust,
        tests=tests,
        departure="Unequal variances are allowed for",
        standard_errors=standard_errors,
        ignored="assumes equal variances",
        ignored_in_full="assumes equal variances; the ANOVA table does not",
    )


OWN_ERRORS = "Each term has an error of its own"
SIZES_ASSUME_EQUAL_VARIANCES = Note(
    "method", "The effect sizes and their intervals come from the sums of squares, and assume equal variances."
)
