import sys
import warnings

import attrs
import pytest

import rankcore as rc
from rankcore._plugins.registry import Registry
from samples import Bent

HEAD = """
import rankcore as rc
class Mine(rc.Score):
    name = "mine"
    def phi(self, u):
        return u
"""
HOOK = "@rc.hookimpl\ndef rankcore_scores():\n    "
GOOD = HEAD + HOOK + "return [Mine]"
WRAPPER = """
@rc.hookimpl(wrapper=True, specname="rankcore_scores")
def around():
    found = yield
    """


def test_the_shipped_plugins_load():
    assert Registry().problems() == ()


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        ("import not_installed_anywhere", "ModuleNotFoundError"),
        ("def (", "SyntaxError"),
        ("raise SystemExit(1)", "SystemExit"),
        (HEAD, "no hook"),
        (GOOD + "\nrc.require_interface(99)", "needs version 99 of the plugin interface"),
        (HEAD + HOOK + "return 1 / 0", "ZeroDivisionError"),
        (GOOD + WRAPPER + "raise KeyError(1)", "KeyError"),
        (GOOD + WRAPPER + "return [*found, [1]]", "not a subclass"),
        (GOOD + WRAPPER + "found.clear()", "returned None"),
        (GOOD + WRAPPER + "yield", "second yield"),
        (
            GOOD + WRAPPER.replace("wrapper=", "hookwrapper=") + "found.force_result(1)",
            "returned 1",
        ),
        (GOOD + "\n@rc.hookimpl\ndef rankcore_hookspecs():\n    return [rc]", "did not find any"),
        (HEAD + HOOK + "return Mine", "not a list"),
        (HEAD + HOOK + "return [Mine()]", "not a subclass of rankcore.Score"),
        (HEAD + HOOK + "return [rc.OneSample]", "not a subclass of rankcore.Score"),
        (GOOD.replace("rankcore_scores", "rankcore_score"), "Did you mean 'rankcore_scores'"),
        (GOOD.replace("rankcore_scores()", "rankcore_scores(x)"), "PluginValidationError"),
        (GOOD.replace('name = "mine"', "pass"), "needs a name"),
        (GOOD.replace("def phi", "def psi"), "does not define phi"),
    ],
)
def test_a_broken_plugin_is_reported_and_harms_no_other(install, source, reason):
    install("a-broken", source)
    registry = install("b-sound", GOOD.replace("mine", "sound"))
    with pytest.warns(rc.RankcoreWarning, match=f"(?s)a-broken:extra.*{reason}"):
        assert registry.find("score", "sound").name == "sound"
    assert registry.find("score", "wilcoxon").name == "wilcoxon"
    with pytest.raises(rc.OptionError, match="Not loaded: a-broken:extra"):
        registry.find("score", "mine")


def test_neither_of_two_claims_wins(install):
    registry = install("rival", GOOD.replace("mine", "normal"), entry="normal")
    both = "rankcore:normal and rival:normal"
    with pytest.warns(rc.RankcoreWarning, match=both), pytest.raises(rc.PluginError, match=both):
        registry.resolve("score", "normal")
    assert registry.find("score", "sign").name == "sign"
    registry.disable("rankcore:normal")
    assert registry.find("score", "normal").__module__ == "rival"


def test_a_taken_entry_point_name_hides_nothing(install):
    registry = install("other", GOOD, entry="wilcoxon")
    assert {"mine", "wilcoxon"} <= {score.name for score in registry.components("score")}


def test_a_disabled_plugin_is_not_imported(install, monkeypatch):
    registry = install("some-plugin", GOOD)
    monkeypatch.setenv("RANKCORE_DISABLE", "student, Some_Plugin")
    assert {p.name for p in registry.plugins() if p.disabled} == {"student", "extra"}
    assert "some_plugin" not in sys.modules
    registry.enable("extra")
    assert registry.find("score", "mine").name == "mine"
    with pytest.raises(rc.OptionError, match="Did you mean 'tyler'"):
        registry.disable("tylor")


def test_registering_by_hand():
    registry = Registry()
    registry.register(Bent)
    assert registry.resolve("score", "bent(bend=0.7)") == Bent(0.7)
    registry.unregister(Bent)
    with pytest.raises(rc.OptionError, match="Unknown score"):
        registry.find("score", "bent")


def test_running_a_cell_again_replaces_its_class():
    registry = Registry()
    for _ in range(2):

        @registry.register
        @attrs.frozen
        class Cell(Bent):
            name = "cell"

    assert registry.find("score", "cell") is Cell


def test_taking_a_name_must_be_asked_for():
    class Impostor(Bent):
        name = "sign"

    registry = Registry()
    with pytest.raises(rc.PluginError, match="rankcore:sign"):
        registry.register(Impostor)
    registry.register(Impostor, replace=True)
    assert registry.find("score", "sign") is Impostor
    registry.unregister(Impostor)
    assert registry.find("score", "sign").__name__ == "Sign"


def test_a_replacement_must_cover_the_same_designs():
    registry = Registry()

    class PairsOnly(registry.find("statistic", "signed-rank")):
        designs = ("paired",)

    with pytest.raises(rc.PluginError, match="one-sample"):
        registry.register(PairsOnly, replace=True)


def test_statistics_of_different_designs_share_a_name():
    registry = Registry()
    original = registry.find("statistic", "rank-sum")

    @registry.register
    class ForSignals(original):
        designs = ("signal",)

    assert registry.find("statistic", "rank-sum", design="signal") is ForSignals
    assert registry.find("statistic", "rank-sum", design="groups") is original


@pytest.mark.parametrize("group", ["console_scripts", "rankcore"])
@pytest.mark.parametrize("line", [b"no equals sign", b"a = \xff"])
def test_a_malformed_list_of_entry_points_stops_nothing(install, tmp_path, group, line):
    registry = install("other-package", GOOD)
    file = tmp_path / "other_package-1.0.dist-info" / "entry_points.txt"
    file.write_bytes(f"[{group}]\n".encode() + line)
    with warnings.catch_warnings(action="ignore"):
        assert registry.find("score", "wilcoxon").name == "wilcoxon"
    assert ["malformed" in problem for problem in registry.problems()] == [True] * (
        group == "rankcore"
    )


def test_a_hook_may_return_none(install):
    assert install("quiet", HEAD + HOOK + "return None").problems() == ()


def test_a_wrapper_sees_and_changes_what_other_plugins_return(install):
    change = "return [[Mine], *([c for c in cs if c.name != 'sign'] for cs in found)]"
    registry = install("filter", HEAD + WRAPPER + change)
    names = {score.name for score in registry.components("score")}
    assert {"mine", "wilcoxon", "sign"} & names == {"mine", "wilcoxon"}
    owned = {p.full_name: [c.name for c in p.components] for p in registry.plugins()}
    assert (owned["filter:extra"], owned["rankcore:sign"]) == (["mine"], [])


@pytest.mark.parametrize(("option", "winner"), [("tryfirst", "rival"), ("trylast", "rankcore")])
def test_tryfirst_takes_a_name_and_trylast_yields_it(install, option, winner):
    source = GOOD.replace("mine", "sign").replace("hookimpl", f"hookimpl({option}=True)")
    registry = install("rival", source)
    assert registry.find("score", "sign").__module__.startswith(winner)
    assert [c.name for c in registry.components("score")].count("sign") == 1
    assert registry.problems() == ()
    assert f"'sign' of {winner}:" in registry.overrides()[0]


def test_a_name_that_yields_is_free_to_register(install):
    registry = install("newer", GOOD.replace("hookimpl", "hookimpl(trylast=True)"))
    mine = registry.register(type("Older", (Bent,), {"name": "mine"}))
    assert registry.find("score", "mine") is mine


SPECS = """
import rankcore as rc
class Specs:
    @rc.hookspec
    def shapes_errors(self): ...
    @rc.hookspec(firstresult=True)
    def shapes_area(self, side): ...
@rc.hookimpl
def rankcore_hookspecs():
    return [Specs]
"""
USER = "import rankcore as rc\n@rc.hookimpl\ndef {}:\n    return {}"


def test_a_package_adds_hooks_of_its_own(install):
    install("a-square", USER.format("shapes_area(side)", "side * side"))
    install("b-broken", USER.format("shapes_errors()", "[int]"))
    install("c-sound", USER.format("shapes_errors()", "[KeyError]"))
    registry = install("shapes", SPECS)
    assert registry.hook.shapes_area(side=3) == 9
    with pytest.warns(rc.RankcoreWarning, match="shapes_errors of the plugin b-broken"):
        assert registry.collect("shapes_errors", Exception) == [KeyError]


def test_a_plugin_can_use_the_registry_while_it_is_imported(install, monkeypatch):
    source = GOOD.replace("rc.Score", "rc.registry.find('score', 'sign')")
    monkeypatch.setattr(rc, "registry", install("heir", source))
    assert rc.registry.find("score", "mine").__base__.name == "sign"


def test_a_subclass_of_a_design_keeps_its_parents_statistics(register):
    class Arms(rc.Groups):
        name = "arms"

    design = Arms(range(8), list("aaaabbbb"))
    assert (rc.rank_test(design).pvalue, rc.rank_estimate(design).estimate) == (2 / 70, -4)
    register(Arms)
    inherited = rc.registry.find("statistic", "rank-sum", design="arms")
    own = register(type("Own", (inherited,), {"designs": ("arms",)}))
    assert rc.registry.find("statistic", "rank-sum", design="arms") is own
    assert rc.registry.find("statistic", "rank-sum", design="groups") is inherited
