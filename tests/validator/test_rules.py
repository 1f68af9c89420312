"""Each rule has a case that breaks it and no other, in a transfer made without our encoder."""

import re

import pytest

import sdts_ogr
from sdts_ogr.standard import PROFILES
from sdts_ogr.validator.audit import Audit
from sdts_ogr.validator.problems import problems_of
from sdts_ogr.validator.rulebook import RULES
from tests.support import ROOT, codes
from tests.validator.cases import CASES, attributes, geometry, global_modules, profiles, structure  # noqa: F401 (they fill CASES)
from tests.validator.cases.conforming import CONFORMING

CODES = {rule.check.__name__: rule.code for rule in RULES}


@pytest.mark.parametrize("name", CONFORMING)
def test_what_the_standard_permits_raises_no_alarm(tmp_path, name):
    findings = sdts_ogr.validate(CONFORMING[name]().write(tmp_path))
    assert not codes(findings), findings
    assert codes(findings, "note") <= {"profile-unknown", "dictionary-absent"}


@pytest.mark.parametrize("case", CASES, ids=[case.rule for case in CASES])
def test_rule(tmp_path, case):
    reader = sdts_ogr.open(case.make().write(tmp_path)).reader
    problems = problems_of(Audit(reader, reader.profile))
    findings = [problem.finding for problem in problems]
    assert case.rule in {problem.kind for problem in problems}, findings
    assert codes(findings) - {CODES[case.rule]} == case.also, findings
    assert all(each.clause and each.file.startswith(str(tmp_path)) for each in findings)


def test_every_rule_has_a_name_of_its_own_and_a_case():
    assert len(CODES) == len(RULES)
    assert {case.rule for case in CASES} == set(CODES)


def test_the_profiles_cite_a_clause_for_each_of_their_rules_and_no_other():
    cited = {code for profile in PROFILES.values() for code in profile.clauses}
    assert cited == {rule.code for rule in RULES if rule.is_of_profile}


def test_the_docs_list_every_code_and_no_other():
    page = (ROOT / "docs" / "validation.md").read_text()
    cells = re.findall(r"^\| (`.*?`) \|", page[page.index("## Rules") :], re.MULTILINE)
    assert set(re.findall(r"`([a-z-]+)`", " ".join(cells))) == set(CODES.values())
