"""Every printed equation gives its printed result, and the closed forms are the published ones."""

import pytest
from references import CASES
from references.calculator import check_html, check_markdown, check_step
from support import FLAGSHIP, SWEPT_EXAMPLES, few, spec_of
from support.awkward import awkward_spec
from support.documents import document_of

from specgen.engine.terms.maintenance import without_maintenance
from specgen.report.equations.derivation import derivation
from specgen.wording.explanation import explain

SOURCES = {path.stem: path for path in few(5, SWEPT_EXAMPLES)} | {
    case["name"]: case["spec"] for case in few(8, CASES)
}
SOURCES["awkward"] = awkward_spec()
IN_EVERY_FORMAT = {"awkward", "checkout", "deploys", "failover-modes", "repair-strategies", "shop"}


@pytest.mark.parametrize("name", SOURCES)
def test_each_printed_equation_gives_its_printed_result(name):
    document = document_of(SOURCES[name])
    html = document.text("html")
    count = html.count('<td class="equation')
    assert check_html(html) == count > 0
    if name in IN_EVERY_FORMAT:
        assert check_html(document.text("pdf")) == check_markdown(document.text("markdown")) == count


def test_the_check_catches_a_wrong_result_and_a_wrong_symbol():
    assert check_step(["q = 0.001", "F ≈ q**(2) = 0.001**(2) = 1×10**(-6)"]) == 1
    with pytest.raises(AssertionError):
        check_step(["q = 0.001", "F ≈ q**(2) = 0.001**(2) = 1.001×10**(-6)"])
    with pytest.raises(AssertionError):
        check_step(["q = 0.002", "F ≈ q**(2) = 0.001**(2) = 1×10**(-6)"])


def equations_of(group):
    components = (
        "{node: {availability: 0.9999, mttr: 4h}, other: &it {availability: 0.999, mttr: 4h}, spare: *it}"
    )
    text = f"components: {components}\narchitectures: {{main: {group}}}"
    analysis = explain(spec_of(text)).architectures["main"]
    steps, _ = derivation(analysis, without_maintenance(analysis.model), ())
    return {equation.result.name: equation for equation in steps[0].equations}


@pytest.mark.parametrize(
    ("group", "results"),
    [
        # The Availability Digest, December 2006.
        ("{replicas: 4, of: node, spares: 1, restore_time: 2h}", {"F": 12e-8, "MTTR": 4}),
        ("{replicas: 4, of: node, spares: 1, restore_time: 2h, repair: sequential}", {"F": 18e-8, "MTTR": 6}),
        ("{replicas: 4, of: node, spares: 2, repair: sequential}", {"F": 24e-12, "MTTR": 4}),
        # By hand.
        ("{replicas: 4, of: node, spares: 2, repair: 2}", {"F": 6e-12, "MTTR": 2}),
        ("{parallel: [node, other]}", {"F": 1e-7}),
        ("{replicas: 4, of: node, need: 3, failover: {mode: cluster, time: 1h}}", {"U_over": 1e-4}),
        # Each of the two places starts one failover, although it holds two copies.
        (
            "{replicas: 4, of: node, need: 2, across: [other, spare], failover: {mode: cluster, time: 1min}}",
            {"U_over": (4 / 40_000 + 2 / 4000) / 60},
        ),
        ("{replicas: 2, of: node, failover: {mode: active-standby, time: 1h}}", {"U_over": 2.5e-5}),
        ("{parallel: [node, other], failover: {mode: active-active, time: 1h}}", {"U_over": 1.375e-4}),
        (
            "{replicas: 2, of: node, failover: {mode: active-active, time: 1h, fault_probability: 10%}}",
            {"U_over": 2.25e-5, "U_fault": 1e-5},
        ),
    ],
)
def test_closed_forms_have_the_known_values_and_agree_with_the_model(group, results):
    equations = equations_of(group)
    for name, wanted in results.items():
        assert float(equations[name].result.value) == pytest.approx(wanted, rel=2e-3)
        assert equations[name].model == pytest.approx(wanted, rel=0.01)


def test_a_closed_form_that_is_far_off_is_pointed_out():
    text = (
        "components: {node: {mtbf: 9h, mttr: 1h}}\narchitectures: {main: {replicas: 15, of: node, spares: 1}}"
    )
    markdown = document_of(text).text("markdown")
    assert "= 1.05" in markdown
    assert "Failures (model: 0.451; **closed form 2.3× higher**)" in markdown


def test_shared_parts_show_cut_sets_and_what_independence_would_claim():
    markdown = document_of(FLAGSHIP).text("markdown")
    assert "Leading cut sets" in markdown
    assert "as independent would claim" in markdown
