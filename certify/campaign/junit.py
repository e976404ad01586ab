"""A campaign's result as JUnit XML: a suite for each algorithm, and a case for each claim.

A refuted claim is a failure, an inconclusive one an error, and a vacuous one skipped. If the
campaign is killed, the file says that it did not finish.
"""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from certify.campaign.results import FuzzClaim, FuzzResult
from certify.core.failure_text import failure_lines
from certify.core.grades import how_it_fails
from certify.core.plain_text import printable

_TAGS = {"refuted": "failure", "inconclusive": "error", "vacuous": "skipped"}
_COUNTS = {"tests": "testcase", "failures": "failure", "errors": "error", "skipped": "skipped"}


def junit_xml(result: FuzzResult) -> bytes:
    root = Element("testsuites", name="certify fuzz")
    suites: dict[str, Element] = {}

    def add_case(suite: str, name: str) -> Element:
        if suite not in suites:
            suites[suite] = SubElement(root, "testsuite", name=printable(suite))
        return SubElement(
            suites[suite], "testcase", classname=printable(suite), name=printable(name)
        )

    for claim in result.claims:
        case = add_case(claim.algorithm or "instances", claim.id)
        if claim.verdict in _TAGS:
            message = printable(claim.reason or _summary(claim))
            detail = SubElement(case, _TAGS[claim.verdict], message=message, type=claim.verdict)
            detail.text = "\n".join(map(printable, failure_lines(claim, claim.certificate)))
    # Skipped cases alone would read as a success.
    whole = add_case("campaign", f"seed {result.seed}")
    if result.reason:
        SubElement(whole, "error", message=printable(result.reason), type="inconclusive")
    for element in (root, *suites.values()):
        for attribute, tag in _COUNTS.items():
            element.set(attribute, str(sum(1 for _ in element.iter(tag))))
    indent(root)
    xml: bytes = tostring(root, encoding="utf-8", xml_declaration=True)
    return xml


def _summary(claim: FuzzClaim) -> str:
    assert claim.failure is not None
    what = f"{how_it_fails(claim)}," if claim.as_printed or claim.finding else "fails"
    return f"{what} at step {claim.failure.step}: {claim.failure.note or claim.statement}"
