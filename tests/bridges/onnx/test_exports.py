"""What PyTorch and skl2onnx write, against onnxruntime and scikit-learn."""

import re
from decimal import Decimal, localcontext
from fractions import Fraction

import numpy as np
import pytest
from skl2onnx import to_onnx
from sklearn import compose, decomposition, ensemble, linear_model, preprocessing, svm
from sklearn.impute import SimpleImputer
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline

import dpexact as dp
from tests.bench.networks import FOLDER
from tests.bridges.onnx.test_operators import assert_agrees
from tests.support.onnx_graphs import branching, floats, model, node, runtime, single, whole

X = np.random.default_rng(0).normal(size=(40, 3)).astype(np.float32)
Y = X @ floats(1, -2, 3)


@pytest.mark.skipif(not FOLDER.is_dir(), reason="these networks are not part of the project")
def test_the_exported_files():
    generator, paths = np.random.default_rng(0), sorted((FOLDER / "exports").glob("*.onnx"))
    assert paths
    for path in paths:
        network = dp.from_onnx(path)
        (shape,) = network.inputs.values()
        x = generator.normal(size=[length or 2 for length in shape]).astype(np.float32)
        assert_agrees(network, x, runtime(path, x))


def after(step):
    return make_pipeline(step, linear_model.Ridge())


REGRESSORS = {
    "standardised": after(preprocessing.StandardScaler()),
    "clipped": after(preprocessing.MinMaxScaler(clip=True)),
    "whitened": after(decomposition.PCA(2, whiten=True)),
    "imputed": after(SimpleImputer()),
    "columns": after(compose.make_column_transformer((preprocessing.RobustScaler(), [0, 2]))),
    "support vectors": svm.SVR(kernel="linear"),
    "bagged": ensemble.BaggingRegressor(linear_model.Ridge(), 2, random_state=0),
    "voting": ensemble.VotingRegressor([("a", linear_model.Ridge()), ("b", linear_model.Lasso())]),
}


@pytest.mark.parametrize("name", REGRESSORS)
def test_a_regressor(name):
    fitted = REGRESSORS[name].fit(X, Y)
    ours = dp.from_onnx(to_onnx(fitted, X[:1]))(2 * X[:5])
    np.testing.assert_allclose(ours.astype(float).ravel(), fitted.predict(2 * X[:5]), 1e-4, 1e-4)


def scores_of(fitted):
    """The network up to the tensor that its refusal advises."""
    graph = to_onnx(fitted, X[:1])
    with pytest.raises(dp.ParseError, match="To stop before") as refusal:
        dp.from_onnx(graph)
    return dp.from_onnx(graph, output=re.search("output='(.*?)'", str(refusal.value))[1])


@pytest.mark.parametrize("edges", [[0], [-1, 1]], ids=["two classes", "three"])
@pytest.mark.parametrize("kind", ["LogisticRegression", "RidgeClassifier", "SGDClassifier"])
def test_a_linear_classifier_is_read_up_to_its_scores(kind, edges):
    fitted = getattr(linear_model, kind)(random_state=0).fit(X, np.digitize(Y, edges))
    wanted = fitted.decision_function(X[:5]).reshape(5, -1)
    ours = scores_of(fitted)(X[:5]).astype(float)
    np.testing.assert_allclose(ours[:, -wanted.shape[1] :], wanted, 1e-4, 1e-4)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_a_perceptron_for_two_classes_is_read_up_to_its_logit():
    fitted = MLPClassifier((3,), max_iter=5, random_state=0).fit(X, (Y > 0).astype(int))
    chances = 1 / (1 + np.exp(-scores_of(fitted)(X[:5]).astype(float)))
    np.testing.assert_allclose(chances, fitted.predict_proba(X[:5])[:, 1:], 1e-4)


@pytest.mark.parametrize("batch", [1, 3])
def test_a_branch_on_an_open_length(batch):
    nodes = [node("Size", ["x"], ["size"]), node("Equal", ["size", "two"], ["is_one_sample"])]
    nodes += [branching("is_one_sample", "Neg", "Relu")]
    graph = model(nodes, ["batch", 2], {"two": np.array(2)})
    assert_agrees(dp.from_onnx(graph), X[:batch, :2], runtime(graph, X[:batch, :2].copy()))


def test_a_product_with_its_own_sign_test_is_a_relu():
    nodes = [node("Greater", ["x", "zero"], ["test"]), node("Cast", ["test"], ["mask"], to=1)]
    graph = model([*nodes, node("Mul", ["x", "mask"], ["y"])], [3], {"zero": floats(0)})
    assert_agrees(dp.from_onnx(graph), floats(-1, 0, 2), floats(0, 0, 2))


def soft_shrink(otherwise=0, shift="width"):
    """As PyTorch's newer exporter spells it."""
    nodes = [node("Abs", ["x"], ["size"]), node("Greater", ["size", "width"], ["test"])]
    nodes += [node("Sign", ["x"], ["sign"]), node("Mul", ["sign", shift], ["shift"])]
    nodes += [node("Sub", ["x", "shift"], ["shrunk"]), node("Mul", ["x", "factor"], ["small"])]
    nodes += [node("Where", ["test", "shrunk", "small"], ["y"])]
    constants = {"width": np.array(0.5, "f"), "factor": np.array(otherwise, "f")}
    return model(nodes, [4], constants)


def test_soft_shrink_is_read_and_its_lookalikes_with_a_jump_are_not():
    x = floats(-2, -0.25, 0.5, 3)
    assert_agrees(dp.from_onnx(soft_shrink()), x, floats(-1.5, 0, 0, 2.5))
    for graph in (soft_shrink(otherwise=1), soft_shrink(shift="factor")):
        with pytest.raises(dp.ParseError, match="operator Sign is not supported"):
            dp.from_onnx(graph)


@pytest.mark.parametrize(
    ("operator", "function"),
    [("Sqrt", Decimal.sqrt), ("Exp", Decimal.exp), ("Softplus", lambda d: (1 + d.exp()).ln())],
)
def test_a_smooth_function_of_a_weight_is_rounded_once(operator, function):
    weights = floats(1e-30, 0.1, 2, 90) * (-1 if operator == "Softplus" else 1)
    nodes = [node(operator, ["w"], ["v"]), node("Mul", ["x", "v"], ["y"])]
    with localcontext(prec=200):
        wanted = [Fraction(float(function(Decimal(each)))) for each in weights.tolist()]
    assert dp.from_onnx(model(nodes, [4], {"w": weights}))([1] * 4).tolist() == wanted


def test_a_length_that_rounding_decides():
    """float32's 0.7 is a little less than 0.7, and a runtime's product with 10 is 7."""
    graph = single("Resize", [1, 10], None, floats(1, 0.7), mode="linear")
    assert dp.from_onnx(graph)(np.ones((1, 10))).shape == (1, 7)
    nodes = [node("Mul", ["ten", "scale"], ["n"]), node("Floor", ["n"], ["y"])]
    with pytest.raises(dp.ParseError, match="runtimes may differ"):
        dp.from_onnx(model(nodes, [1], {"ten": floats(10), "scale": floats(0.7)}))


def test_a_pad_of_nothing():
    assert dp.from_onnx(single("Pad", [2], whole(0, 0)))([1, 2]).tolist() == [1, 2]
