"""Each model has one cache: what analyses share stays, and the results of requests are bounded in number."""

import pytest

import workbench as wb
from workbench.analyses.verdict.verdict import VerdictRequest
from workbench.memory import MOST_RECENT, Memory
from workbench.study import findings_of


def test_old_results_are_forgotten_and_the_factorisation_is_not():
    findings = findings_of(wb.sample("cell_means"))
    root, system = findings.root, findings.model.system()
    first = root.part("first", lambda model: object()).value
    used = root.part("used", lambda model: object()).value
    for i in range(MOST_RECENT):
        root.part(f"other {i}", lambda model: object())
        assert root.part("used", lambda model: object()).value is used
    assert root.part("first", lambda model: object()).value is not first
    assert findings.model.system() is system


def test_the_verdict_is_worked_out_once_whoever_asks():
    findings = findings_of(wb.sample("cell_means"))
    assert not findings.has_verdict
    assert findings.verdict().value is VerdictRequest().run(findings.model)
    assert findings.has_verdict


@pytest.mark.parametrize("store", [Memory.keep, Memory.recent])
def test_a_refusal_is_raised_again_without_another_attempt(store):
    memory, attempts = Memory(), []

    def refuse():
        attempts.append(1)
        raise wb.InputError("No.")

    for _ in range(2):
        with pytest.raises(wb.InputError, match="No"):
            store(memory, "key", refuse)
    assert len(attempts) == 1
