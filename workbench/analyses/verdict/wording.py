"""A judgement in plain sentences. The first must be true when it is quoted alone."""

from collections.abc import Iterable, Mapping, Sequence

from workbench.analyses.verdict.judgement import Judgement
from workbench.analyses.verdict.scope import Scope
from workbench.inference.hypotheses import Hypotheses
from workbench.model.admissibility import sub_effects
from workbench.model.terms import Effect
from workbench.model.variables import raised
from workbench.prose import agree, listing, p_value

_MOST_SPELLED_OUT = 3
_MOST_NAMED = 5
_SMALLEST_IN_DECIMALS = 1e-4
_VERBS = {"clear": "differs", "probable": "probably differs", "possible": "may differ"}


def short_p(p: float, alpha: float) -> str:
    """Two digits, or as many more as keep it on its own side of α."""
    if p < _SMALLEST_IN_DECIMALS:
        return p_value(p)
    texts = (f"{p:#.{digits}g}" for digits in range(2, 18))
    return next(text for text in texts if (float(text) <= alpha) == (p <= alpha))


class Wording:
    """`aliases` are the effects that each term cannot be told from, and `few_df` the error's df if they are few."""

    def __init__(
        self,
        scope: Scope,
        judgement: Judgement,
        response: str,
        alpha: float,
        aliases: Mapping[Effect, list[Effect]],
        few_df: int | None,
    ) -> None:
        self._model, self._variables, self._judgement = scope.model, scope.variables, judgement
        self._controls, self._of_controls = scope.controls, scope.of_controls
        self._response, self._alpha, self._aliases, self._few_df = response, alpha, aliases, few_df
        self._findings, self._chosen = judgement.findings, judgement.chosen
        self._clear = self._subjects(self._without_idle_margins(judgement.having("clear")))
        chosen = self._subjects(self._without_idle_margins(self._chosen))
        self._probable = [name for name in chosen if name not in self._clear]

    def answer(self, states_alpha: bool) -> str:
        """The first sentence."""
        if not self._findings:
            held = listing(self._model.term_labels, most=_MOST_NAMED)
            only = f"{held}, which it only allows for" if held else "only the overall mean"
            return f"There is nothing to judge for {self._response}: the model holds {only}."
        clause = self._what_matters() if self._chosen else self._nothing_found()
        if self._few_df:
            link = "though" if self._chosen else "but"
            clause += f", {link} {self._few_df} df for error can show little"
        return f"At α = {self._alpha:g}, {clause}." if states_alpha else f"{_capitalised(clause)}."

    def details(self) -> list[str]:
        """The sentences that follow it."""
        found = (self._assumed, self._aliased, self._shapes, self._only_through, self._rivals, self._together)
        parts = (*found, self._possible, self._untested, self._no_sign, self._control_like_the_rest)
        return [sentence for part in parts for sentence in part()]

    def _what_matters(self) -> str:
        doubtful, one_of = self._doubtful(), self._one_of()
        objects = [f"on {listing(self._clear, most=12)}"] if self._clear else []
        objects += [f"on {one_of}"] if one_of else []
        if objects:
            claim = f"depends {', and '.join([*objects, f'probably on {doubtful}'] if doubtful else objects)}"
        else:
            claim = f"probably depends on {doubtful or 'the terms below'}"
        if any(self._has_interaction_as_alias(t) and not self._lies_within_interactions(t) for t in self._chosen):
            claim += ", assuming that no interactions pass for main effects"
        control = self._control
        if not (control and self._findings[control].is_chosen and self._shows(control)):
            return f"{self._response} {claim}"
        return self._of_the_control(control) + (f", and also {claim}" if objects or doubtful else "")

    def _nothing_found(self) -> str:
        beyond = self._subjects(t for t in self._judgement.having("confounded", "untested") if not self._is_shape(t))
        if one_of := self._one_of():
            return f"{self._response} depends on {one_of}, but no single term is clear"
        if possible := self._possible_mains:
            names = listing(self._subjects(possible), most=_MOST_NAMED)
            claim = f"{self._response} may depend on {names}" if names else self._of_the_control(possible[0])
            return f"{claim}, but there is no clear sign after allowing for the search"
        looked_at = self._subjects(self._judgement.having("possible", "no sign"))
        if tested := [name for name in looked_at if name not in beyond]:
            return f"there is no clear sign that {self._response} depends on {listing(tested, 'or')}"
        untested = listing(self._subjects(self._findings), "or")
        return f"these data cannot show whether {self._response} depends on {untested}"

    def _one_of(self) -> str:
        """The variables of the terms that matter only together. Empty if the chosen ones could be all that matter."""
        terms, named = self._hidden, (*self._clear, *self._probable)
        new = [[name for name in self._subjects([term]) if name not in named] for term in terms]
        if not terms or (self._chosen and not all(new)):
            return ""
        names = list(dict.fromkeys(name for some in new for name in some))
        return f"at least one of {listing(names, most=12)}" if len(names) > 1 else listing(names)

    def _together(self) -> list[str]:
        if not (together := self._judgement.together):
            return []
        names, p = listing(self._labels(together.terms), most=_MOST_NAMED), _p_is(together.p, self._alpha)
        return [f"Tested together, {names} have {p}: at least one of them matters, though the data cannot say which."]

    @property
    def _possible_mains(self) -> list[Effect]:
        return [term for term in self._judgement.having("possible") if not self._is_shape(term)]

    @property
    def _hidden(self) -> Sequence[Effect]:
        return self._judgement.together.terms if self._judgement.together else ()

    @property
    def _control(self) -> Effect | None:
        """The comparison of the controls with the rest, over all other factors."""
        return next((term for term in self._of_controls if term.order == 1 and term in self._findings), None)

    def _shows(self, term: Effect) -> bool:
        """Whether a term has evidence of its own, and is not just held in the model by others."""
        is_significant = self._findings[term].p <= self._alpha or self._judgement.table_p.get(term, 1) <= self._alpha
        return is_significant or self._chosen == [term]

    def _of_the_control(self, term: Effect) -> str:
        assert self._controls is not None
        verb, link = _VERBS[self._findings[term].status], agree(self._controls.count, "between", "among")
        if term.order == 1:
            return f"{self._response} {verb} {link} {self._controls.described} and the rest"
        return f"The gap {link} {self._controls.noun} and the rest {verb} by {listing(self._subjects([term]))}"

    def _control_like_the_rest(self) -> list[str]:
        control = self._control
        if not (self._controls and control and self._findings[control].p >= 0):
            return []
        if self._shows(control) or control in self._hidden:
            return []
        verb = agree(len(self._controls.outside), "differs", "differ")
        return [f"On average, there is no sign that {self._controls.described} {verb} from the rest."]

    def _doubtful(self) -> str:
        """The factors that are only probable, with what could stand in for them."""
        by_rivals: dict[str, list[str]] = {}
        for name in self._probable:
            terms = [term for term in self._chosen if name in self._subjects([term])]
            others = next(filter(None, map(self._stand_ins, terms)), ())
            rivals = [each for each in self._subjects(others) if each not in (*self._clear, *self._probable)]
            by_rivals.setdefault(listing(rivals, most=_MOST_SPELLED_OUT), []).append(name)
        unrivalled = by_rivals.pop("", [])
        return listing([*(f"{listing(names)} (or else {rivals})" for rivals, names in by_rivals.items()), *unrivalled])

    def _stand_ins(self, term: Effect) -> Sequence[Effect]:
        """What could replace a term: the smallest adequate model without it, or else its aliases of that order."""
        aliases = [other for other in self._aliases.get(term, ()) if other.order == term.order]
        return self._judgement.smallest_without(term) or aliases

    def _shapes(self) -> list[str]:
        """The highest interactions and curves that are clear, and those that are probable."""
        sentences = []
        for status, terms in (("clear", self._judgement.having("clear")), ("probable", self._chosen)):
            shapes = [t for t in self._highest(terms) if self._findings[t].status == status and self._is_shape(t)]
            if len(shapes) > _MOST_SPELLED_OUT:
                sentences.append(f"The terms {listing(self._labels(shapes), most=_MOST_NAMED)} are {status}.")
            else:
                sentences += [f"{self._claim(term)}." for term in shapes]
        return sentences

    def _only_through(self) -> list[str]:
        """Sentences on the factors that are in the model only because a higher term contains them."""
        sentences = []
        for name in self._subjects(self._chosen):
            having = [term for term in self._chosen if name in self._subjects([term], with_parents=True)]
            own = [term for term in having if self._subjects([term], with_parents=True) == [name]]
            own = [term for term in own if term not in self._of_controls]
            higher = [term for term in having if term not in own]
            if own and higher and not any(self._findings[term].p <= self._alpha for term in own):
                lowest = [term for term in higher if term.order == higher[0].order]
                is_crossed = all(
                    name in self._subjects([t]) and t not in self._model.selection.taken_up for t in lowest
                )
                kind = agree(len(lowest), "the interaction ", "the interactions ") if is_crossed else ""
                sentences.append(f"{name} is in only through {kind}{listing(self._labels(lowest), most=2)}.")
        return _some(sentences, "is in only through a higher term", "are in only through higher terms")

    def _assumed(self) -> list[str]:
        """The caveat on chosen main effects that lie within interactions, as those of a Latin square do."""
        mains = [term for term in self._chosen if self._lies_within_interactions(term)]
        others = dict.fromkeys(other for term in mains for other in self._aliases[term] if other.order == 2)
        if not others:
            return []
        kind = agree(len(others), "interaction", "interactions")
        names = listing(self._labels(others), most=_MOST_SPELLED_OUT)
        return [f"That takes the {kind} {names} to be absent, which this design cannot check."]

    def _has_interaction_as_alias(self, term: Effect) -> bool:
        return term.order == 1 and any(other.order == 2 for other in self._aliases.get(term, ()))

    def _lies_within_interactions(self, term: Effect) -> bool:
        """With two levels, a main effect is one column with its alias, and is as likely to be mistaken for it."""
        return self._has_interaction_as_alias(term) and self._variables.factors[term.factors[0]].size > 2

    def _aliased(self) -> list[str]:
        """Sentences on aliases. Those of three or more factors are seldom real, and are left to the layout."""
        sentences = []
        for term in self._judgement.having("clear", "probable", "possible"):
            highest = 1 if term in self._chosen and self._lies_within_interactions(term) else max(term.order, 2)
            if rivals := [other for other in self._aliases.get(term, ()) if other.order <= highest]:
                sentences.append(f"{self._label(term)} cannot be told from {listing(self._labels(rivals), 'or', 2)}.")
        return _some(sentences, "has aliases too", "have aliases too")

    def _rivals(self) -> list[str]:
        probable = self._judgement.having("probable")
        if probable and self._judgement.rule == "many models":
            names, count = listing(self._labels(probable), most=_MOST_NAMED), len(probable)
            return [f"{names} {agree(count, 'is', 'are')} chosen, but not certain once the search is allowed for."]
        lacking: dict[tuple[Effect, ...], list[Effect]] = {}
        for term in probable:
            if (model := self._judgement.smallest_without(term)) is not None:
                lacking.setdefault(model, []).append(term)
        sentences = []
        for model, terms in lacking.items():
            content = listing(self._labels(model), most=_MOST_NAMED)
            sentences.append(
                f"{listing(self._labels(terms), most=_MOST_NAMED)} {agree(len(terms), 'is', 'are')} not certain: "
                f"a model of {f'just {content}' if content else 'no term at all'} is adequate too."
            )
        return _some(sentences, "such model is adequate", "such models are adequate", _MOST_SPELLED_OUT)

    def _possible(self) -> list[str]:
        """Sentences on the terms that are only possible. Many of them share one sentence, as some arise by chance."""
        terms = sorted(self._judgement.having("possible"), key=lambda term: self._findings[term].p)
        mains = [term for term in terms if not self._is_shape(term)]
        if mains and not (self._chosen or self._hidden) and len(terms) <= _MOST_NAMED:  # the answer has named them
            each = "; ".join(f"{self._label(term)} has {self._both_p(term)}" for term in mains)
            return [f"{each}.", *(f"{self._claim(t)} ({self._both_p(t)})." for t in terms if t not in mains)]
        if len(terms) < _MOST_SPELLED_OUT or (len(terms) <= _MOST_NAMED and terms == mains):
            return [f"{self._claim(term)} ({self._both_p(term)})." for term in terms]
        return [
            f"Of the {len(self._findings):,} terms, {len(terms):,} {'more ' if self._chosen else ''}may matter, "
            f"above all {self._label(terms[0])} ({self._both_p(terms[0])})."
        ]

    def _both_p(self, term: Effect) -> str:
        finding, alpha = self._findings[term], self._alpha
        parts = [f"{_p_is(finding.p, alpha)} alone"]
        if (table_p := self._judgement.telling_table_p(term, alpha)) >= 0:
            parts = [f"{_p_is(table_p, alpha)} in the Type II table", f"{short_p(finding.p, alpha)} alone"]
        if finding.adjusted_p >= finding.p:
            parts.append(f"{short_p(finding.adjusted_p, alpha)} allowing for the search")
        return ", ".join(parts)

    def _untested(self) -> list[str]:
        named = {other for term in self._chosen for other in self._aliases.get(term, ())}
        confounded = [term for term in self._judgement.having("confounded") if term not in named]
        sentences = []
        if confounded:
            count, partners = len(confounded), listing(self._labels(self._partners(confounded)), most=_MOST_SPELLED_OUT)
            sentences.append(
                f"{listing(self._labels(confounded), most=_MOST_NAMED)} cannot be tested, being confounded with "
                f"{partners or agree(count, 'the rest of the model', 'each other or the rest of the model')}."
            )
        if untested := self._labels(self._judgement.having("untested")):
            sentences.append(f"The table has no test for {listing(untested, most=_MOST_NAMED)}.")
        return sentences

    def _no_sign(self) -> list[str]:
        """The factors of which nothing has been said."""
        possible = self._judgement.having("possible")
        said = self._subjects([*self._chosen, *possible, *self._hidden], with_parents=True)
        mains = [term for term in self._judgement.having("no sign") if not self._is_shape(term)]
        rivals = {rival for term in self._chosen for rival in self._subjects(self._stand_ins(term))}
        quiet = [name for name in self._subjects(mains) if name not in (*said, *rivals)]
        if not quiet:
            return []
        if not (self._chosen or self._hidden or self._possible_mains):
            return [] if said else ["That does not rule out an effect too small for these data to show."]
        clause = f"there is no sign that {self._response} depends on {listing(quiet, 'or', _MOST_NAMED)}"
        if self._controls and set(quiet) & set(self._variables.names(self._controls.factors)):
            return [f"Apart from {self._controls.noun}, {clause}."]
        return [f"{_capitalised(clause)}."]

    def _claim(self, term: Effect) -> str:
        """The clause that says what a term does, worded as surely as its status allows."""
        if term in self._of_controls:
            return _capitalised(self._of_the_control(term))
        status, names = self._findings[term].status, self._subjects([term])
        adverb = "probably " if status == "probable" else ""
        powers = [power for power in (*term.powers, *term.exponents) if power > 1]
        if not self._is_shape(term):
            return _capitalised(f"{self._response} may {'also ' if self._chosen else ''}depend on {listing(names)}")
        if powers and term.order == 1 and len(names) == 1:
            verb = "may be" if status == "possible" else f"is {adverb}".strip()
            return f"The trend in {names[0]} {verb} curved, up to {raised(names[0], powers[0])}"
        if powers or term in self._model.selection.taken_up:
            return f"The term {self._label(term)} {'may matter' if status == 'possible' else f'{adverb}matters'}"
        factors = [self._factor_name(f) for f in self._variables.own(term.factors)]
        by, *rest = [*factors, *self._covariates(term)]
        kind = "interaction" if len(rest) > 1 else "slope" if term.exponents else "effect"
        return f"The {kind} of {listing(rest)} {_VERBS[status]} by {by}"

    def _is_shape(self, term: Effect) -> bool:
        """Whether the term describes an interaction or a curve, and not just that one variable matters."""
        count = len(self._variables.own(term.factors)) + len(self._covariates(term))
        is_combination = term in self._model.selection.taken_up and not term.exponents
        return max((*term.powers, *term.exponents)) > 1 or (count > 1 and not is_combination)

    def _subjects(self, terms: Iterable[Effect], with_parents: bool = False) -> list[str]:
        """The variables that these terms make the response depend on, without the blocks."""
        variables, names = self._variables, []
        for term in terms:
            factors = term.factors if with_parents else variables.own(term.factors)
            if term in self._of_controls:  # the controls have sentences of their own
                factors = factors[:-1]
            own = [self._factor_name(f) for f in factors if not variables.factors[f].block]
            if term in self._model.selection.taken_up and len(own) > 1 and not with_parents:
                # It stands for its margins too, so it does not show that each of its factors matters.
                own = [f"the combination of {listing(own)}"]
            elif term in self._model.selection.taken_up and term.exponents and not with_parents:
                own = []
            names += [*self._covariates(term), *own]
        return list(dict.fromkeys(names))

    def _factor_name(self, f: int) -> str:
        factor = self._variables.factors[f]
        return factor.name + (f" within {listing(self._variables.names(factor.parents))}" if factor.parents else "")

    def _covariates(self, term: Effect) -> list[str]:
        return [self._variables.covariates[i] for i, exponent in enumerate(term.exponents) if exponent]

    def _highest(self, terms: Sequence[Effect]) -> list[Effect]:
        return [term for term, row in zip(terms, sub_effects(terms), strict=True) if not row.any()]

    def _partners(self, terms: Sequence[Effect]) -> list[Effect]:
        """The other terms that these share df with, or else the blocks nested in them."""
        table, fitted = Hypotheses(self._model, 2), self._model.system().groups
        found = (other for term in terms[:_MOST_NAMED] if term in fitted for other in table.partners(term))
        blocks = (
            term for term in self._model.terms if term not in self._findings and term in self._model.system().groups
        )
        return [other for other in dict.fromkeys(found) if other not in terms] or [
            block for block in blocks if any(set(t.factors) < set(block.factors) for t in terms)
        ]

    def _without_idle_margins(self, terms: Sequence[Effect]) -> list[Effect]:
        """Leaves out the margins that are kept only under a term which takes up missing effects.

        That term's evidence may all come from those effects.
        """
        holds = sub_effects(terms)
        return [
            term
            for term, row in zip(terms, holds, strict=True)
            if self._findings[term].p <= self._alpha
            or not row.any()
            or any(flag and outer not in self._model.selection.taken_up for outer, flag in zip(terms, row, strict=True))
        ]

    def _label(self, term: Effect) -> str:
        return self._variables.label(term)

    def _labels(self, terms: Iterable[Effect]) -> list[str]:
        return self._variables.labels(terms)


def _p_is(p: float, alpha: float) -> str:
    return f"p = {short_p(p, alpha)}".replace("= <", "< ")


def _some(sentences: list[str], singular: str, plural: str, most: int = _MOST_NAMED) -> list[str]:
    """No more than keep the answer short."""
    more = len(sentences) - most
    return sentences if more <= 0 else [*sentences[:most], f"{more:,} more {agree(more, singular, plural)}."]


def _capitalised(clause: str) -> str:
    """Capitalises a sentence that starts with a plain word. A name such as pH, log(x) or y is left alone."""
    first = clause.split()[0]
    return clause[0].upper() + clause[1:] if first.isalpha() and first.islower() and len(first) > 2 else clause
