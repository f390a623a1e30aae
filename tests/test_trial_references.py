"""Published results of mmrm and rbmi, and independent ones on the same data."""

import numpy as np
import pandas as pd
import pytest

import msnmix
from msnmix.data.study import build_study
from msnmix.trials.reml import reml

SHORT = {"family": "normal", "chains": 2, "warmup": 300, "draws": 500, "rng": 1}
DEPRESSION = {"arm": "THERAPY", "reference": "PLACEBO", "method": "conditional-mean"}
FEV = {"subject": "USUBJID", "visit": "AVISIT"}


def close(found, wanted, tolerance=0.005):
    assert np.allclose(np.asarray(found, float), wanted, rtol=0, atol=tolerance)


def last(fit, **options):
    return msnmix.trial_effect(fit, **options).iloc[-1][["estimate", "se"]]


def fev_by_reml(shared, name, terms, by=None, formula="FEV1 ~ 0"):
    frame = pd.read_csv(shared("fev_data.csv"))
    data = build_study(frame, formula, shared=terms, covariance_by=by, **FEV).data
    theta, deviance = reml(data, name, 50 * np.array([np.eye(4)] * (2 if by else 1)))
    Sigma = theta.Sigma.reshape(-1, 4, 4)
    sd = np.sqrt(np.einsum("gjj->gj", Sigma))
    return theta.at((0, 0)), deviance, Sigma, Sigma / sd[:, None] / sd[..., None]


@pytest.mark.parametrize(
    ("name", "effect", "deviance", "variances", "correlations"),
    [
        (
            "us",
            3.8197,
            3667.963,
            [108.39, 40.17, 24.61, 152.36],
            [45.41 / (108.39 * 40.17) ** 0.5],
        ),
        ("ar1", 4.2257, 3855.124, 84.43, [0.3904]),
        ("ar1h", 3.7267, 3715.280, [88.73, 34.68, 32.70, 169.66], [0.3674]),
        ("cs", 4.1966, 3890.979, 81.49 + 1.14, [1.14 / 82.63]),
        ("csh", 3.7709, 3754.185, [100.98, 35.29, 28.64, 168.89], [0.0948]),
        ("toep", 4.4705, 3830.800, 83.88, np.divide([35.98, 1.93, -22.33], 83.88)),
        (
            "toeph",
            3.9229,
            3693.287,
            [86.16, 34.63, 33.91, 168.32],
            [0.3837, -0.0156, -0.3778],
        ),
        (
            "adh",
            3.7234,
            3682.446,
            [110.47, 41.17, 24.09, 151.80],
            [0.6996, 0.6996 * -0.0159, 0.6996 * -0.0159 * 0.318],
        ),
    ],
)
def test_reml_of_each_structure(
    shared, name, effect, deviance, variances, correlations
):
    theta, ours, Sigma, R = fev_by_reml(shared, name, "~ ARMCD")
    close([theta.xi[-1], ours], [effect, deviance], 0.001)
    assert np.allclose(Sigma[0].diagonal(), variances, rtol=0.001)
    close(R[0, 0, 1:][: len(correlations)], correlations, 0.001)
    if name == "us":
        close(
            Sigma[0][np.tril_indices(4, -1)],
            [45.41, -2.70, 0.78, -47.01, -13.10, 18.73],
            0.05,
        )
    if name == "adh":
        close(R[0].diagonal(1), [0.6996, -0.0159, 0.3180], 0.001)


def test_reml_of_antedependence_and_by_arm(shared):
    theta, deviance, Sigma, _ = fev_by_reml(shared, "ad", "~ 1")
    close([theta.xi[-1], deviance], [43.0560, 3855.338], 0.001)
    close([Sigma[0, 0, 0], *Sigma[0].diagonal(1)], [93.94, 63.51, 55.41, 17.71], 0.05)

    theta, deviance, Sigma, _ = fev_by_reml(shared, "us", "~ ARMCD", "ARMCD")
    close([theta.xi[-1], deviance], [3.5278, 3662.661], 0.001)
    variances = [[110.73, 40.07, 23.50, 131.95], [106.77, 40.67, 25.95, 172.93]]
    assert np.allclose(np.einsum("gjj->gj", Sigma), variances, rtol=0.001)

    theta, deviance, Sigma, R = fev_by_reml(shared, "ar1", "~ 1", "ARMCD")
    close(
        [theta.xi[-1], deviance, *R[:, 0, 1]],
        [41.9576, 3872.652, 0.3693, 0.4831],
        0.001,
    )
    close(Sigma[:, 0, 0], [78.66, 100.79], 0.05)

    theta, deviance, _, R = fev_by_reml(shared, "toeph", "~ 1", "ARMCD")
    close([theta.xi[-1], deviance], [41.4766, 3704.499], 0.001)
    close(R[:, 0, 1:], [[0.3315, -0.1172, -0.3567], [0.4677, 0.1540, -0.2741]], 0.001)

    theta, deviance, *_ = fev_by_reml(shared, "us", None, "ARMCD", "FEV1 ~ ARMCD")
    close([theta.beta[1, 3], deviance], [5.0771, 3443.038], 0.001)


def antidepressant(shared, terms="", **options):
    formula = f"CHANGE ~ BASVAL + THERAPY{terms}"
    path = shared("antidepressant.csv")
    return msnmix.fit(
        path, formula, subject="PATIENT", visit="VISIT", **SHORT, **options
    )


@pytest.fixture(scope="module")
def depression(shared):
    return antidepressant(shared)


@pytest.mark.parametrize(
    ("by", "wanted"),
    [
        (None, [(-2.802, 1.107), (-2.126, 0.858), (-2.371, 0.981), (-2.449, 1.001)]),
        (
            "THERAPY",
            [(-2.774, 1.113), (-2.108, 0.866), (-2.360, 0.984), (-2.438, 1.008)],
        ),
    ],
)
def test_conditional_means_of_each_strategy(shared, by, wanted):
    fit = antidepressant(shared, covariance_by=by)
    for strategy, pair in zip(["MAR", "J2R", "CR", "CIR"], wanted, strict=True):
        close(last(fit, strategy=strategy, **DEPRESSION), pair)
        drawn = last(
            fit, strategy=strategy, m=500, rng=1, **DEPRESSION | {"method": "bayes"}
        )
        close(drawn["estimate"], pair[0], 0.08)  # four Monte Carlo errors


def test_the_rest_of_rbmis_vignette(depression):
    options = DEPRESSION | {"strategy": "J2R"}
    effects = msnmix.trial_effect(depression, **options)
    close(
        effects[["estimate", "se"]][:3],
        [(0.092, 0.695), (-1.305, 0.878), (-1.929, 0.862)],
    )
    close(effects["p"][3], 0.013, 0.0005)
    means = msnmix.trial_effect(depression, means=True, **options).query("visit == 7")
    close(means[["estimate", "se"]], [(-6.965, 0.685), (-4.839, 0.762)])
    one_sided = msnmix.trial_effect(
        depression, alternative="less", margin=-1, **options
    )
    close(one_sided["p"][3], 0.095, 0.0005)


def test_jump_to_reference_as_a_fixed_table_of_deltas(depression):
    seen = {}
    for strategy in ("MAR", "J2R"):

        def keep(frame, strategy=strategy):
            seen.setdefault(strategy, frame)  # the first is the whole trial
            return {"estimate": frame["CHANGE"].mean()}

        msnmix.trial_effect(depression, strategy=strategy, analysis=keep, **DEPRESSION)
    delta = seen["MAR"].assign(delta=seen["J2R"]["CHANGE"] - seen["MAR"]["CHANGE"])
    close(last(depression, delta=delta, **DEPRESSION), (-2.126, 1.123))


def test_equal_and_counterfactual_weights(shared):
    fit = antidepressant(shared, " + GENDER")
    for weights, wanted in {
        "equal": (-6.947, -4.811),
        "counterfactual": (-6.968, -4.832),
    }.items():
        means = msnmix.trial_effect(
            fit, strategy="J2R", means=True, weights=weights, **DEPRESSION
        )
        close(means.query("visit == 7")["estimate"], wanted)


@pytest.mark.filterwarnings("ignore::msnmix.DataWarning")
@pytest.mark.parametrize(
    ("name", "formula", "terms", "wanted"),
    [
        ("retrieved_dropout", "baseline + group", None, (-2.872, 0.945)),
        (
            "retrieved_dropout",
            "baseline + group",
            "~ months_off + months_off:group",
            (-2.506, 0.969),
        ),
        ("retrieved_dropout", "baseline + group*off", None, (-2.617, 0.975)),
        ("off_treatment", "baseline + arm", "~ off + off:arm", (-3.295, 0.740)),
    ],
)
def test_retrieved_dropouts(shared, name, formula, terms, wanted):
    path, long = shared(f"{name}.csv"), {"subject": "id", "visit": "visit"}
    fit = msnmix.fit(path, f"change ~ {formula}", shared=terms, **long, **SHORT)
    arm, reference = ("group", "Control") if "group" in formula else ("arm", "control")
    options = {"arm": arm, "reference": reference}
    close(last(fit, method="conditional-mean", **options), wanted)
    close(last(fit, m=500, rng=1, **options)["estimate"], wanted[0], 0.08)


def test_events_leave_the_fit_and_stay_in_the_analysis(shared):
    data = pd.read_csv(shared("off_treatment.csv"))
    events = data.query("off == 1").groupby("id", as_index=False)["visit"].min()
    model = {"subject": "id", "visit": "visit"} | SHORT
    fit = msnmix.fit(
        data, "change ~ baseline + arm", events=events.assign(strategy="J2R"), **model
    )
    close(
        last(fit, arm="arm", reference="control", method="conditional-mean"),
        (-3.130, 0.623),
    )
    everything = msnmix.fit(data, "change ~ baseline + arm", **model)
    for each, wanted in [(fit, -4.911), (everything, -3.717)]:
        theta, _ = reml(each.study.data, "us", np.eye(4))
        close(abs(theta.beta[0, 0, 2, 3]), -wanted, 0.001)
        close(abs(each.posterior["beta"][..., 2, 3].mean()), -wanted, 0.08)


@pytest.mark.filterwarnings("ignore::msnmix.DataWarning")
def test_three_spellings_of_a_shared_baseline_agree(shared):
    data = pd.read_csv(shared("nimh_schizophrenia.csv")).query("Week in [0, 1, 3, 6]")
    data, found = data.eval("treated = TxDrug * (Week > 0)"), []
    for formula, terms in [
        ("imps79 ~ treated", None),
        ("imps79 ~ 0", "~ C(Week)*treated"),
        ("imps79 ~ 1", "~ TxDrug:I(Week==1) + TxDrug:I(Week==3) + TxDrug:I(Week==6)"),
    ]:
        fit = msnmix.fit(
            data, formula, shared=terms, subject="id", visit="Week", **SHORT
        )
        found.append(
            msnmix.trial_effect(
                fit, arm="TxDrug", reference=0, method="conditional-mean"
            )
        )
        assert found[-1]["visit"].tolist() == [1, 3, 6]
        close(found[-1][["estimate", "se"]], found[0][["estimate", "se"]], 0.001)
    close(found[0]["estimate"], reml(fit.study.data, "us", np.eye(4))[0].xi[0, 0, -3:])
