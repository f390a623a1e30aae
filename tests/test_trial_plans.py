"""What analysis plans ask for, and the ways in which an effect could be silently wrong."""

import numpy as np
import pandas as pd
import pytest
from helpers import LONG, quick

import msnmix
from msnmix import DataError, DataWarning
from msnmix.cli.entry_point import main

ARMS = {"arm": "arm", "reference": "placebo"}
FEW = ARMS | {"m": 40, "rng": 1}
EXACT = ARMS | {"method": "conditional-mean"}
NORMAL = {"family": "normal", "warmup": 100, "draws": 200}


@pytest.fixture(scope="module")
def data():
    """Every fifth patient stops at month 2, and every tenth is still followed up."""
    rng = np.random.default_rng(0)
    people = pd.DataFrame({"id": range(180), "arm": ["high", "low", "placebo"] * 60})
    people = people.assign(base=rng.normal(20, 2, 180), site=rng.choice([*"xyz"], 180))
    beta = [[[-2, -4, -6], [1, 2, 3], [2, 4, 6], [1, 1, 1]]]
    frame = msnmix.simulate(
        people,
        "y ~ arm + base",
        beta=beta,
        Sigma=np.eye(3) + 1,
        visits=[1, 2, 3],
        rng=rng,
        **LONG,
    )
    frame["off"] = 1 * ((frame["id"] % 5 == 0) & (frame["month"] >= 2))
    frame["y"] += 5 * frame["off"] * (frame["arm"] == "high")
    frame["y"] = frame["y"].mask((frame["off"] == 1) & (frame["id"] % 10 == 5))
    frame.loc[4, "y"] = np.nan  # a gap of patient 1
    return frame


@pytest.fixture(scope="module")
def events():
    return pd.DataFrame(
        {"id": range(0, 180, 5), "month": 2, "strategy": "J2R", "reason": "rash"}
    )


@pytest.fixture(scope="module")
def fit(data):
    return quick(data, "y ~ arm + base", **NORMAL)


@pytest.fixture(scope="module")
def stopped(data, events):
    return quick(data, "y ~ arm + base", events=events, **NORMAL)


def same(a, b, tolerance=1e-8):
    return np.allclose(
        a[["estimate", "se"]], b[["estimate", "se"]], rtol=0, atol=tolerance
    )


def imputed(fit, **options):
    return fit.impute(3, rng=1, **options)["y"].to_numpy().reshape(3, -1, 3)


def by_hand(*covariates):
    def analyse(frame):
        rows = frame.query("month == 3")
        F = pd.get_dummies(rows[["arm", *covariates]], dtype=float).assign(one=1)
        F = F.drop(columns=["arm_placebo", "site_x"], errors="ignore")
        beta, squares = np.linalg.lstsq(F, rows["y"])[:2]
        df = len(F) - F.shape[1]
        se = np.sqrt(np.linalg.inv(F.T @ F).diagonal() * squares / df)
        return pd.DataFrame({"estimate": beta, "se": se, "df": df}, F.columns).filter(
            like="arm", axis=0
        )

    return analyse


def test_the_analysis_does_not_adjust_for_what_the_arm_caused(data):
    fit = quick(data, "y ~ arm + base", shared="~ off + off:arm", **NORMAL)
    usual = msnmix.trial_effect(fit, **FEW)
    assert same(
        usual.query("visit == 3"),
        msnmix.trial_effect(fit, analysis=by_hand("base"), **FEW),
    )
    assert (
        "adjusted for base." in usual.attrs["analysis"]
        and "off" in usual.attrs["analysis"]
    )
    assert "adjusted for base" in " ".join(repr(usual.round(2)).split())
    asked = msnmix.trial_effect(fit, analysis="~ site + off", **FEW).query("visit == 3")
    assert same(asked, msnmix.trial_effect(fit, analysis=by_hand("site", "off"), **FEW))
    model = msnmix.trial_effect(fit, method="model", **FEW)
    assert np.allclose(model["estimate"], usual["estimate"], atol=0.2)


def test_numbered_arms_are_categories(data, fit):
    coded = data.assign(arm=data["arm"].map({"placebo": 1, "high": 2, "low": 3}))
    options = {"arm": "arm", "reference": 1, "method": "conditional-mean"}
    right = msnmix.trial_effect(quick(coded, "y ~ C(arm) + base", **NORMAL), **options)
    assert same(right, msnmix.trial_effect(fit, **EXACT), 1e-4)
    numbered = quick(coded, "y ~ arm + base", **NORMAL)
    with pytest.raises(DataError, match=r"C\(arm\).*accept='numbered-arms'"):
        msnmix.trial_effect(numbered, **options)
    with pytest.warns(DataWarning, match="lay on a line"):
        line = msnmix.trial_effect(numbered, accept="numbered-arms", **options)
    assert same(line.query("visit == 1"), right.query("visit == 1"))


def test_a_column_made_from_the_arm_jumps_with_it(data):
    two = data.query("arm != 'low'").eval("dosed = month * (arm == 'high')").dropna()
    made, spelled = (
        msnmix.trial_effect(
            quick(two, "y ~ base", shared=terms, **NORMAL), strategy="J2R", **EXACT
        )
        for terms in ("~ arm + dosed", "~ arm + I(month * (arm == 'high'))")
    )
    assert same(made, spelled, 1e-6)


def test_a_precomputed_interaction_is_refused(data):
    made = data.eval("product = (arm == 'high') * (base - 20)")
    with pytest.raises(DataError, match="'product' has one value throughout arm low"):
        msnmix.trial_effect(quick(made, "y ~ arm + base + product", **NORMAL), **FEW)


def test_a_baseline_crossed_with_the_visit_is_adjusted_for(data, fit):
    crossed = quick(data, "y ~ arm", shared="~ base:C(month)", **NORMAL)
    assert same(
        msnmix.trial_effect(crossed, **EXACT), msnmix.trial_effect(fit, **EXACT), 1e-4
    )


def test_events_that_would_change_the_analysis_unnoticed(
    events, fit, stopped, tmp_path
):
    with pytest.raises(DataError, match="'stratgy'"):
        imputed(fit, events=events.rename(columns={"strategy": "stratgy"}), **ARMS)
    with pytest.raises(DataError, match="none for subject 5\\. "):
        imputed(stopped, events=events.query("id != 5"), **ARMS)
    with pytest.warns(DataWarning, match="CIR applies to nobody"):
        msnmix.trial_report(stopped, tmp_path / "r.html", strategy="CIR", **FEW)
    page = (tmp_path / "r.html").read_text("utf-8")
    assert ">J2R: at visit 3" in page and "else CIR" not in page


def test_a_slope_model(data):
    with pytest.warns(DataWarning, match="'month' adds nothing"):
        fit = quick(data, "y ~ base", shared="~ month*arm", **NORMAL)
    line = msnmix.trial_effect(fit, method="model", **ARMS | {"m": 400})
    assert np.allclose(np.diff(line["estimate"].to_numpy().reshape(2, 3), 2), 0)
    slope = fit.summary("beta_shared")["mean"].filter(like="month:arm[T.placebo]")
    assert np.isclose(line["estimate"].diff()[1], -slope.item())
    assert msnmix.trial_test(fit, over="visits", method="model", **FEW)[
        "df1"
    ].tolist() == [2, 2]


@pytest.mark.parametrize("baseline", ["base", "log(base)", "logged"])
def test_return_to_baseline_is_on_the_outcomes_scale(data, baseline):
    fit = quick(data.eval("logged = log(base)"), "log(y) ~ log(base) + arm", **NORMAL)
    back = fit.impute(20, strategy="RTB", baseline=baseline, rng=1).query(
        "id % 10 == 5 and month == 3"
    )
    assert abs((back["log(y)"] - back["logged"]).mean()) < 0.05 and "y" not in back


def test_a_baseline_for_a_change_must_be_zero(data):
    fit = quick(data.eval("y = y - base"), "y ~ base + arm", **NORMAL)
    with pytest.raises(DataError, match="If the outcome is a change"):
        fit.impute(1, strategy="RTB", baseline="base")


def test_labelled_input_is_matched_by_label(data, fit):
    by_visit = imputed(fit, delta={"high": [0, 1, 6]}, **ARMS)
    assert np.array_equal(
        imputed(fit, delta={"high": pd.Series({3: 6, 2: 1})}, **ARMS), by_visit
    )
    assert np.array_equal(
        imputed(fit, delta=pd.Series({3: 6, 2: 1}), **ARMS),
        imputed(fit, delta=[0, 1, 6], **ARMS),
    )
    assert np.array_equal(
        imputed(fit, delta=pd.Series({"low": 0, "high": 2}), **ARMS),
        imputed(fit, delta={"high": 2}, **ARMS),
    )
    with pytest.raises(DataError, match="no arm with 2"):
        imputed(fit, delta={"high": 1, 2: 1}, **ARMS)
    backwards = data.groupby("id")["base"].first()[::-1]
    assert np.array_equal(
        *(imputed(fit, strategy="RTB", baseline=b) for b in (backwards, "base"))
    )

    Q = pd.DataFrame({"a": [1.0, 2, 4], "b": [5.0, 3, 4]}, [*"xyz"])
    se, df = Q / 10, pd.Series({"a": 9, "b": 30})
    right = msnmix.pool(Q, se, df=df)
    assert msnmix.pool(Q, se.iloc[::-1, ::-1], df=df[::-1]).equals(right)
    with pytest.raises(DataError, match="se is labelled 'a', 'c'"):
        msnmix.pool(Q, se.rename(columns={"b": "c"}))
    with pytest.raises(DataError, match="se is labelled"):
        msnmix.pool(Q["a"], se["a"].rename({"x": "w"}))


def test_labels_count_outside_trials_too(data):
    timed = quick(data, "y ~ 1", shared="~ off", **NORMAL)
    assert timed.trajectories({"off": pd.Series({3: 1, 1: 0, 2: 0})}).equals(
        timed.trajectories({"off": [0, 0, 1]})
    )
    Y = data.pivot(index="id", columns="month", values="y").add_prefix("y")
    X = data.groupby("id")[["base"]].first()
    fits = [
        msnmix.fit_arrays(Y, x, chains=1, warmup=5, draws=5, rng=1)
        for x in (X, X[::-1])
    ]
    assert fits[0].posterior.equals(fits[1].posterior)
    psi = pd.Series({3: 9.0, 1: 0, 2: 0})
    drawn = [
        msnmix.simulate(5, beta=[[[0, 0, 0]]], Sigma=np.eye(3), psi=x, rng=1)
        for x in (psi, [0, 0, 9])
    ]
    assert drawn[0].equals(drawn[1])
    prior = msnmix.Prior(
        psi_mean=psi, beta_mean=pd.Series({"base": 1.0, "Intercept": 7})
    )
    used = quick(data, "y ~ base", prior=prior).prior
    assert np.allclose(used.psi_mean, [0, 0, 9]) and np.allclose(
        used.beta_mean, [[7], [1]]
    )


def test_events_are_withheld_kept_and_stored(data, events, fit, stopped, tmp_path):
    without = quick(
        data.assign(y=data["y"].mask(data["off"] == 1)), "y ~ arm + base", **NORMAL
    )
    assert stopped.posterior.equals(without.posterior)
    assert "36 later outcomes left out" in repr(stopped)
    completed = stopped.impute(1, layout="mice", **ARMS)
    seen = np.tile(data["y"].notna(), 2)
    assert np.array_equal(completed["y"][seen], np.tile(data["y"].dropna(), 2))
    stopped.save(tmp_path / "fit.nc", other_columns=True)
    loaded = msnmix.load(tmp_path / "fit.nc")
    assert repr(loaded) == repr(stopped)
    assert msnmix.trial_effect(loaded, analysis="~ site", **FEW).equals(
        msnmix.trial_effect(stopped, analysis="~ site", **FEW)
    )
    # An event's own strategy stands, and `strategy` covers the rest, of whom there are none.
    assert np.array_equal(
        imputed(stopped, strategy="CR", **ARMS), imputed(stopped, **ARMS)
    )
    # Events give one result, whether they reach the fit or only the analysis.
    with pytest.warns(DataWarning, match="whether 36 outcome.* fitted again"):
        back = imputed(stopped, events=events.assign(strategy="MAR"), **ARMS)
        late = imputed(fit, events=events, **ARMS)
    assert np.array_equal(back, imputed(fit, **ARMS))
    assert np.array_equal(late, imputed(stopped, **ARMS))


def test_conditional_means_follow_the_events_given(events, fit, stopped):
    assert same(
        msnmix.trial_effect(fit, events=events, **EXACT),
        msnmix.trial_effect(stopped, **EXACT),
        1e-4,
    )


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda e: e.drop(columns="strategy"), {}, "each event's strategy"),
        (lambda e: e.drop(columns="month"), {}, "needs the columns 'id' and 'month'"),
        (lambda e: e.assign(month=7), {}, "no visit 7"),
        (lambda e: e.assign(id=5), {}, "subject 5 twice"),
        (lambda e: e, {"missingness": "~ 1"}, "one or the other"),
        (lambda e: e, {"visit": None, "time": "month"}, "with time= there are none"),
    ],
)
def test_bad_events(data, events, change, options, message):
    with pytest.raises(DataError, match=message):
        quick(data, "y ~ arm", events=change(events), **options)


@pytest.mark.parametrize(
    "covariance", ["us", "ar1", "ar1h", "cs", "csh", "toep", "toeph", "ad", "adh"]
)
def test_strategies_by_arm_with_every_structure(data, covariance):
    wider = data.query("arm != 'low'").assign(
        y=lambda d: d["y"] * np.where(d["arm"] == "high", 2, 1)
    )
    fit = quick(
        wider, "y ~ arm * base", covariance=covariance, covariance_by="arm", **NORMAL
    )
    for strategy in ("J2R", "CR", "CIR"):
        exact = msnmix.trial_effect(fit, strategy=strategy, **EXACT)
        drawn = msnmix.trial_effect(fit, strategy=strategy, **FEW)
        assert np.all(
            (exact["estimate"] - drawn["estimate"]).abs()
            < 0.15 * drawn["se"] + 4 * drawn["mcse"]
        )


def test_a_reference_for_each_arm(data, fit):
    chain = {"arm": "arm", "reference": {"high": "low", "low": "placebo"}}
    own, high = (
        imputed(fit, strategy="J2R", **chain),
        (data["arm"] == "high")[::3].to_numpy(),
    )
    assert np.allclose(
        own[:, high], imputed(fit, strategy="J2R", arm="arm", reference="low")[:, high]
    )
    assert np.allclose(own[:, ~high], imputed(fit, strategy="J2R", **ARMS)[:, ~high])
    steps = msnmix.trial_effect(fit, **FEW | chain).query("visit == 3")
    assert steps["versus"].tolist() == ["low", "placebo"]
    direct = msnmix.trial_effect(fit, versus="placebo", **FEW | chain)
    assert np.isclose(direct["estimate"][2], steps["estimate"].sum())


def test_a_table_of_deltas_shifts_gaps_too(data, fit, stopped):
    table = data[["id", "month"]].assign(delta=2.0)[::-1]
    change = imputed(fit, delta=table, carry="cumulative") - imputed(fit)
    assert np.allclose(change.reshape(3, -1), 2 * data["y"].isna())
    template = msnmix.delta_template(stopped, [1, 2, 3], [1, 0.5, 0])
    assert template.query("id == 5")["delta"].tolist() == [0, 2, 3.5]
    assert not template.query("id in [0, 1]")["delta"].any()
    ones = msnmix.delta_template(fit, [1, 2, 3])
    assert np.allclose(
        imputed(fit, delta=ones), imputed(fit, delta=[1, 2, 3], carry="cumulative")
    )
    with pytest.raises(DataError, match="two rows for subject 179 at visit 3"):
        imputed(fit, delta=pd.concat([table, table[:1]]))


def test_responders(fit):
    def proportions(frame):
        share = (frame["y"] <= 17).groupby([frame["month"], frame["arm"]]).mean()[3]
        return {"estimate": share["high"] - share["placebo"], "se": 1.0}

    found = msnmix.trial_effect(fit, responder="<= 17", analysis="~ 1", **FEW)
    assert np.isclose(
        found["estimate"][2],
        msnmix.trial_effect(fit, analysis=proportions, **FEW)["estimate"].item(),
    )
    options = FEW | {"responder": "<= 17"}
    tip = msnmix.tipping_point(
        fit, alpha=(alpha := 3 * found["p"][5]), analysis="~ 1", **options
    )["delta"][1]
    near = [
        msnmix.trial_effect(fit, delta={"low": tip + step}, analysis="~ 1", **options)[
            "p"
        ][5]
        for step in (-1e-6, 1e-6)
    ]
    assert near[0] <= alpha <= near[1]


@pytest.mark.parametrize("responder", ["<= 1000", "> 1000"])
def test_if_all_or_none_respond_there_is_no_test(fit, responder):
    with pytest.warns(DataWarning, match="Nothing varies at visit 1, 2, 3"):
        found = msnmix.trial_effect(fit, responder=responder, **FEW)
    assert found["p"].isna().all() and not found["estimate"].any()
    with pytest.raises(DataError, match="Too little varies"):
        msnmix.trial_test(fit, over="arms", responder=responder, **FEW)


def test_rows_of_a_function_are_matched_by_name(fit):
    rng = np.random.default_rng(0)

    def shuffled(frame):
        rows = frame.groupby("arm")["y"].agg(estimate="mean", se="sem")
        return rows.sample(frac=1, random_state=rng).reset_index()

    found = msnmix.trial_effect(fit, analysis=shuffled, **FEW).set_index("arm")[
        "estimate"
    ]
    assert np.allclose(found.sort_index(), fit.impute(**FEW).groupby("arm")["y"].mean())


@pytest.mark.parametrize("method", ["bayes", "conditional-mean", "model"])
def test_non_inferiority_tipping_and_a_joint_test_of_one(fit, method):
    options = FEW | {"method": method, "strategy": "CIR", "margin": -2}
    one_sided = options | {"alternative": "less"}
    tip = msnmix.tipping_point(fit, alpha=0.025, **one_sided)["delta"][0]
    there = msnmix.trial_effect(fit, delta={"high": tip}, **one_sided).iloc[2]
    assert np.allclose([there["p"], there["upper"]], [0.025, -2])
    single = msnmix.trial_test(fit, over="visits", visits=[3], **options)
    assert np.allclose(single["p"], msnmix.trial_effect(fit, **options)["p"][2::3])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "reml"}, "no method 'reml'"),
        ({"weights": "same"}, "no weights 'same'"),
        ({"alternative": "lower"}, "no alternative"),
        ({"analysis": "~ bas"}, "Did you mean 'base'"),
        ({"analysis": "y ~ base"}, "analysis must look like"),
        ({"analysis": lambda frame: 3}, "must return a frame"),
        ({"analysis": by_hand(), "means": True}, "a function as analysis="),
        ({"responder": "7"}, "threshold"),
        ({"responder": "< 7", "method": "conditional-mean"}, "lack the spread"),
        ({"reference": {"high": "placebo"}}, "none for arm 'low'"),
    ],
)
def test_a_bad_analysis(fit, options, message):
    with pytest.raises(DataError, match=message):
        msnmix.trial_effect(fit, **FEW | options)


def test_completed_data_keep_every_column(data, tmp_path):
    rich = data.assign(
        day=pd.Timestamp("2020-01-01") + pd.to_timedelta(data.index, "D"),
        grade=pd.Categorical(data["site"], [*"zyx"], ordered=True),
        note=data["site"].where(data["month"] == 2),
        flag=data["id"] > 3,
    )
    fit = quick(rich, "y ~ arm", **NORMAL)
    fit.save(tmp_path / "all.nc", other_columns=True)
    others = [c for c in rich if c not in ("y", "arm")]
    for each in (fit, msnmix.load(tmp_path / "all.nc")):
        pd.testing.assert_frame_equal(each.impute(1)[others], rich[others])
    fit.save(tmp_path / "used.nc")
    assert "grade" not in msnmix.load(tmp_path / "used.nc").impute(1)


def test_the_command_line_gives_the_same(
    data, events, stopped, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    data.to_csv("data.csv", index=False)
    events.to_csv("events.csv", index=False)
    template = msnmix.delta_template(stopped, [1, 2, 3], [1, 0, 0])
    template.to_csv("deltas.csv", index=False)
    line = [
        "trial",
        "data.csv",
        "y ~ arm + base",
        "--overwrite",
        "--analysis",
        "~ site",
    ]
    line += [
        "--subject",
        "id",
        "--visit",
        "month",
        "--family",
        "normal",
        "--draws",
        "100",
        "--seed",
        "1",
        "--arm",
        "arm",
    ]
    line += [
        "--events",
        "events.csv",
        "--method",
        "conditional-mean",
        "--weights",
        "equal",
        "--margin",
        "-1",
    ]
    line += ["--reference", "high=low,low=placebo", "--joint", "arms", "--tipping"]
    options = EXACT | {
        "reference": {"high": "low", "low": "placebo"},
        "weights": "equal",
    }
    wanted = msnmix.trial_effect(
        stopped, analysis="~ site", delta=template, margin=-1, **options
    )
    for deltas in (
        ["--delta-table", "deltas.csv"],
        ["--delta", "1,2,3", "--dlag", "1,0,0"],
    ):
        assert main(line + deltas) == 0
        found = pd.read_csv("msnmix-results/effects.csv")
        assert np.allclose(
            found[["estimate", "se", "p"]], wanted[["estimate", "se", "p"]], atol=1e-4
        )
    assert len(pd.read_csv("msnmix-results/joint.csv")) == 3
    page = (tmp_path / "msnmix-results" / "trial_report.html").read_text("utf-8")
    assert all(
        x in page
        for x in ["rash", "jump to reference", "Tipping", "normal MMRM", "numpy"]
    )
    assert "adjusted for site" in " ".join(capsys.readouterr().out.split())

    (tmp_path / "plan.py").write_text(
        "def mean(d):\n    return {'estimate': d['y'].mean()}\n"
    )
    own = [
        *line[:4],
        *line[6:22],
        "--reference",
        "placebo",
        "--analysis-function",
        "plan.py:mean",
    ]
    assert main(own) == 0 and len(pd.read_csv("msnmix-results/effects.csv")) == 1
