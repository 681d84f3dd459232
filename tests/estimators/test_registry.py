"""The methods' entries, their parameters, and plug-ins' methods beside the built-in ones."""

from dataclasses import fields

import numpy as np
import pytest

from sparsemeta.core.batch import Batch
from sparsemeta.core.counts import Tables
from sparsemeta.core.effects import Effects
from sparsemeta.core.errors import OptionError
from sparsemeta.core.options import SHARED_OPTIONS, Options
from sparsemeta.estimators.fitting import fit_batch
from sparsemeta.estimators.method import BuiltIn, function_at
from sparsemeta.estimators.registry import (
    METHODS,
    Method,
    Parameter,
    all_methods,
    all_parameters,
    checked_options,
    lookup,
    register,
    unregister,
)
from sparsemeta.reporting.figures.style import FAMILIES, method_order, method_style


@pytest.fixture
def mine():
    yield register(Method("Mine", "My method", "plug-in", loader=lambda: len))
    unregister("Mine")


def test_a_registered_method_is_listed_found_and_loaded(mine):
    assert all_methods()[-1] is lookup("MINE") is mine
    assert mine.load() is len
    assert mine not in METHODS


def test_registering_a_name_again_replaces_the_method(mine):
    before = len(all_methods())
    again = register(Method("MINE", "My second try", "plug-in"))
    assert (lookup("Mine"), len(all_methods())) == (again, before)


@pytest.mark.parametrize("name", ["reml", "HE", "all", "", "a,b", "a+b", "../a", "a\n"])
def test_a_taken_or_unusable_name_is_refused(name):
    with pytest.raises(ValueError, match=r"built-in name|cannot name a method"):
        register(Method(name, "", "plug-in"))


def test_figures_place_registered_and_then_unknown_methods_last(mine):
    assert FAMILIES["Mine"] == "plug-in"
    assert sorted(["gone", "Mine", "MH"], key=method_order) == ["MH", "Mine", "gone"]
    assert method_style("gone") != method_style("Mine")


TABLES = Tables.of([4, 1, 11, 2], [90, 40, 210, 80], [9, 3, 6, 14], [88, 41, 200, 83])


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS, ids=lambda method: method.name)
def test_an_entry_says_what_its_method_does(method):
    values = method.values({})
    fit = fit_batch(method, Batch(TABLES, Options(method.measures[0])))
    assert ("ci_low" in fit.values) == (method.interval != "wald")
    assert ("p_below" in fit.values) == method.has_posterior
    assert method.about is None or method.name in method.about(method.measures[0], **values)
    assert method.regression is None or callable(function_at(method.regression))
    assert method.paper.work or method.reference == "sparsemeta"


def test_no_two_methods_look_alike():
    assert len({method_style(method.name) for method in METHODS}) == len(METHODS)


def test_methods_that_share_a_parameters_name_share_the_parameter():
    for method in METHODS:
        for parameter in method.parameters:
            assert parameter is all_parameters()[parameter.name]
            assert parameter.name not in SHARED_OPTIONS


@pytest.mark.parametrize("fact", ["measures", "cost", "interval", "weights", "look", "paper"])
def test_a_missing_fact_is_an_error(fact):
    facts = {each.name: getattr(lookup("DL"), each.name) for each in fields(BuiltIn)}
    del facts[fact]
    with pytest.raises(TypeError, match=fact):
        BuiltIn(**facts)


def test_an_unknown_measure_raises():
    for attempt in (
        lambda: Options("HR"),
        lambda: Effects.of(TABLES, "HR"),
        lambda: Method("Mine", "", "plug-in", measures=("HR",)),
    ):
        with pytest.raises(OptionError, match="'HR' is not one of RR, OR, RD, IRR"):
            attempt()


def test_one_batch_is_fitted_at_several_values_which_beat_the_options():
    batch = Batch(TABLES, checked_options({"ab_scale": 1.0}))
    variants = [lookup("AB").at({"ab_scale": scale}) for scale in (0.0, 2.0)]
    tau2 = [fit_batch(method, batch).tau2[0] for method in (*variants, lookup("AB"))]
    dl = fit_batch(lookup("DL"), batch).tau2[0]
    np.testing.assert_allclose(tau2, [dl, dl + 1, dl + 0.5])
    assert len({*variants, lookup("AB"), lookup("AB").at({"ab_scale": 2.0})}) == 3
    with pytest.raises(OptionError, match="no parameter 'lam'; its parameters are ab_shape, ab_sc"):
        lookup("AB").at({"lam": 1})


def test_every_bad_option_and_parameter_is_named():
    bad = {"level": 2, "ab_shape": 0, "rb_prior": "x", "pooling": "both", "mid_p": "no", "lam": 1}
    with pytest.raises(OptionError) as raised:
        checked_options(bad)
    assert len(raised.value.problems) == len(bad)
    for name, problem in zip(bad, raised.value.problems, strict=True):
        assert name in problem


def test_a_plug_ins_parameter_cannot_hide_an_option():
    with pytest.raises(ValueError, match="'level' is an option of every method"):
        register(Method("Mine", "", "plug-in", parameters=(Parameter("level", 0.5, ""),)))
