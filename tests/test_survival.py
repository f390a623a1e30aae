"""A time to an event, as a user meets it."""

import json
import re
from functools import partial

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from distributed import Client
from helpers import LONG, SHORT, quick, study_of
from scipy import special, stats

import msnmix
from msnmix.cli.entry_point import main
from msnmix.data.new_subjects import build_like
from msnmix.data.survival.record_times import on_one_scale
from msnmix.posterior.classification import membership_probabilities
from studies.survival import LIFETIMES
from studies.survival import cohort as recruits

pytestmark = pytest.mark.filterwarnings("ignore::msnmix.ConvergenceWarning")
EVENT = "Surv(end, status) ~ age"
PLAIN = {"clusters": 2, "family": "normal", "survival": EVENT}
TIMED = {"visit": None, "time": "month", "formula": "y ~ month"}


@pytest.fixture(scope="module")
def data(cohort):
    """The cohort with two causes, of which the first cluster has more. Records end there."""
    rng, people = np.random.default_rng(3), cohort.groupby("id").first()
    lives = 3.1 + rng.weibull(1.5, (2, 200)) * np.where(
        people["cluster"] == 1, [[12], [30]], [[40], [40]]
    )
    end = np.minimum(lives.min(axis=0), rng.uniform(15, 30, 200))
    people = people.assign(
        end=end, status=[1, 2] @ (lives == end), entry=rng.uniform(0, 3, 200)
    )
    return cohort.join(people[["entry", "end", "status"]], on="id").query("month < end")


@pytest.fixture(scope="module")
def fit(data):
    return quick(data, **PLAIN, warmup=400, draws=150)


def event_of(data, survival=EVENT, **options):
    design = {"subject": "id", "visit": "month", "survival": survival} | options
    return study_of(data, "y ~ 1", **design).further["survival"]


def test_the_likelihood_has_the_divisor(data):
    event = "Surv(entry, end, status) ~ age"
    fit = quick(data, "y ~ 1", **PLAIN | {"survival": event}, hazard="weibull", draws=8)
    one, people = fit.posterior.isel(chain=0, draw=0), data.groupby("id").first()
    Y, above, below = (
        data.pivot(index="id", columns="month", values="y").to_numpy(),
        [],
        [],
    )
    median = float(f"{people['end'][people['status'] > 0].median():.4g}")
    for k in (1, 2):
        own = {name: x.to_numpy() for name, x in one.sel(cluster=k).items()}
        level = (
            own["log_cumulative_hazard"]
            + people[["age"]].to_numpy() @ own["log_hazard_ratio"].T
        )
        life = stats.weibull_min(
            own["hazard_shape"], scale=median * np.exp(-level / own["hazard_shape"])
        )
        entry, end, status = (
            people[[x]].to_numpy() for x in ("entry", "end", "status")
        )
        log_f = np.where(status == [1, 2], life.logpdf(end), life.logsf(end)).sum(
            axis=1
        )
        for i, seen in enumerate(~np.isnan(Y)):
            if seen.any():
                normal = stats.multivariate_normal(
                    own["beta"][0, seen], own["Sigma"][seen][:, seen]
                )
                log_f[i] += normal.logpdf(Y[i, seen])
        above.append(np.log(own["share"]) + log_f)
        below.append(np.log(own["share"]) + life.logsf(entry).sum(axis=1))
    exact = special.logsumexp(above, axis=0) - special.logsumexp(below, axis=0)
    assert np.allclose(fit.log_likelihood()[0, 0], exact)


def test_the_share_is_that_before_anyone_was_lost():
    data = recruits(1500, "Weibull", 25, np.random.default_rng(0))
    model = {
        "time": "year",
        "random": "~ year",
        "visit": None,
        "clusters": 2,
        "warmup": 400,
        "draws": 200,
    }
    fit = quick(
        data,
        "y ~ year",
        **model,
        survival="Surv(entry, end, died) ~ x",
        hazard="weibull",
    )
    share, recruited = (
        fit.summary("share").iloc[0],
        np.mean(data.groupby("id")["cluster"].first() == 1),
    )
    assert abs(share["mean"] - 0.5) < 3 * share["sd"] < 2 * (0.5 - recruited)
    assert abs(fit.classification()["share"].iloc[0] - recruited) < 0.05
    assert "prior dominates" not in repr(fit) and "Among those who entered" in repr(fit)
    found = fit.survival(20, at={"x": 0}, given=10)
    exact = [life.sf(20) / life.sf(10) for life in LIFETIMES["Weibull"]]
    assert np.all(abs(found["mean"] - exact) < 3 * found["sd"])
    assert "before anyone had entered" in repr(fit.survival(20))


def test_the_curves_add_up_and_average_over_the_subjects(fit, data):
    times, ages = [0, 9, 4], data.groupby("id")["age"].first()
    incidence, survival = fit.incidence(times), fit.survival(times)
    assert incidence.index.names == ["cluster", "cause", "time"]
    assert list(survival.columns) == list(fit.trajectories().columns)
    total = incidence["mean"].groupby(["cluster", "time"]).sum() + survival["mean"]
    assert np.allclose(total, 1) and np.allclose(
        survival["mean"].xs(0, level="time"), 1
    )
    middles = ages.quantile((np.arange(10) + 0.5) / 10)
    each = [fit.survival(9, at={"age": age})["mean"] for age in middles]
    assert np.allclose(
        np.mean(each, axis=0), survival["mean"].xs(9, level="time"), atol=2e-3
    )


def test_proportional_hazards_have_one_ratio(data):
    fit = quick(data, **PLAIN, equal_hazard="proportional")
    draws, table = fit.posterior, fit.hazard_ratios()
    assert not draws["hazard_shape"].diff("cluster").any() and "note" not in table.attrs
    exact = np.exp(-draws["log_cumulative_hazard"].diff("cluster")).median(
        ["chain", "draw"]
    )
    assert np.allclose(
        table["hazard_ratio"].xs("cluster[1] / cluster[2]", level="term"), exact[0]
    )
    turned = fit.relabel(["low", "high"], reference="low").hazard_ratios()
    assert np.isclose(
        turned.loc[(1, "cluster[high] / cluster[low]"), "hazard_ratio"],
        1 / exact[0, 0],
        rtol=0.02,
    )


def test_units_and_origins_do_not_matter(data, fit):
    other = data.assign(end=30.4 * data["end"], age=2000 + data["age"] / 10)
    again = quick(other, **PLAIN, warmup=400, draws=150)
    a, b = fit.incidence([10, 20]).to_numpy(), again.incidence([304, 608]).to_numpy()
    assert np.all(abs(a[:, 0] - b[:, 0]) < 0.4 * a[:, 1])


def test_a_risk_uses_only_the_past(fit, data):
    new = data[data["id"].isin(["s007", "s002", "s100"])][::-1]
    risk = partial(fit.risk, landmark=6, horizon=10)
    found = risk(new)
    assert found.index.tolist() == [
        (i, c) for i in ("s100", "s007", "s002") for c in (1, 2)
    ]
    future = new.assign(y=new["y"].mask(new["month"] > 6, 14.0)).drop(
        columns=["end", "status"]
    )
    pd.testing.assert_frame_equal(found, risk(future))
    assert not np.allclose(
        found, risk(new.assign(y=new["y"].mask(new["month"] == 6, 14.0)))
    )
    assert "Extrapolated" in repr(fit.risk(new, landmark=6, horizon=100))


def test_a_sure_member_has_her_clusters_risk(fit):
    new = pd.DataFrame(
        {"id": "a", "month": [3, 6], "y": [11.0, 10], "sex": "f", "age": 33}
    )
    own = fit.incidence(16, at={"age": 33}, given=6).loc[1]
    assert np.allclose(fit.risk(new, landmark=6, horizon=10), own, atol=2e-3)


def test_being_seen_is_evidence_of_the_cluster(fit):
    fit = msnmix.Fit(fit.study, fit.posterior.isel(chain=[0], draw=[0]), fit.record)
    new = pd.DataFrame({"id": ["a"], "month": 12, "y": 13.5, "sex": "f", "age": 30})
    ours, without = (
        fit.predict_proba(new),
        membership_probabilities(fit, build_like(fit.study, new)),
    )
    alive = fit.survival(12, at={"age": 30})["mean"].to_numpy()
    assert ours.iloc[0, 0] < without.iloc[0, 0]
    assert np.allclose(ours, without * alive / (without @ alive).item())


def test_records_on_another_scale_need_a_column(data):
    years = data.assign(year=data["month"] / 12)
    fit = quick(years, "y ~ year", **PLAIN, visit=None, time="year")
    with pytest.raises(
        msnmix.DataError, match="'year' does not seem to be on the scale of 'end'"
    ):
        fit.risk(years, landmark=6, horizon=6)
    found = fit.risk(years, landmark=6, horizon=6, time="month")
    early = years.assign(y=years["y"].where(years["month"] <= 6))
    pd.testing.assert_frame_equal(
        found, fit.risk(early, landmark=6, horizon=6, time="year")
    )


@pytest.mark.parametrize(
    "options",
    [
        {
            "family": "skew-t",
            "membership": "~ age",
            "survival": "Surv(entry, end, status > 0)",
        },
        {"covariance": "ar1", "covariance_by": "sex", "equal_hazard": True},
        TIMED
        | {
            "family": "skew-normal",
            "hazard": "weibull",
            "equal_hazard": "proportional",
        },
        TIMED | {"censored": (9, None), "survival": "Surv(end, status == 1) ~ sex"},
        {"clusters": 1, "survival": "Surv(end, status == 1)"},
    ],
    ids=str,
)
def test_it_joins_other_options_and_is_stored(data, options, tmp_path):
    fit = quick(data, **PLAIN | options)
    fit.save(tmp_path / "fit.nc")
    loaded, new = msnmix.load(tmp_path / "fit.nc"), data[:9]
    assert repr(loaded) == repr(fit) and loaded.posterior.equals(fit.posterior)
    a, b = (x.risk(new, landmark=6, horizon=6) for x in (fit, loaded))
    pd.testing.assert_frame_equal(a, b)
    assert (
        len(fit.impute(2))
        and np.isfinite(
            fit.predict(new.assign(y=new["y"].where(new["month"] < 6)))["mean"]
        ).all()
    )
    scope = {"msnmix": msnmix, "data": data}
    assert eval(fit.record.call, scope).posterior.equals(fit.posterior)
    loaded.report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "Time to the event" in page and "was modelled jointly" in page


def test_a_stored_fit_keeps_its_meaning():
    fit = msnmix.load(ROOT / "tests/fixtures/format_4_event.nc")
    known = json.loads((ROOT / "tests/fixtures/format_4_event.json").read_text())
    assert np.allclose(fit.incidence([5, 10, 20])["mean"], known["incidence"])
    assert np.isclose(fit.waic().value, known["waic"])


def test_select_counts_what_is_shared_once(data):
    options = LONG | SHORT | {"clusters": [1, 2], "family": "normal"}
    without = msnmix.select(data, "y ~ 1", **options)
    for equal, counts in [
        (False, [12, 22]),
        ("proportional", [12, 14]),
        (True, [12, 12]),
    ]:
        found = msnmix.select(
            data, "y ~ 1", **options, survival=EVENT, equal_hazard=equal
        )
        assert (
            found.table["parameters"] - without.table["parameters"]
        ).tolist() == counts
    other = quick(data, "y ~ 1", **PLAIN | {"survival": "Surv(end, status == 1)"})
    with pytest.raises(msnmix.DataError, match="are of different data"):
        msnmix.compare({"both": found.best, "one": other})


def test_dask_gives_the_same_draws_and_a_checkpoint_knows_the_model(data, tmp_path):
    own = quick(data, **PLAIN, checkpoint=tmp_path / "run")
    with Client(processes=False, dashboard_address=None) as client:
        assert quick(data, **PLAIN, executor=client).posterior.equals(own.posterior)
    assert quick(data, **PLAIN, checkpoint=tmp_path / "run").posterior.equals(
        own.posterior
    )
    for change in [{"hazard": "weibull"}, {"equal_hazard": True}]:
        with pytest.raises(msnmix.DataError, match="another model"):
            quick(data, **PLAIN, **change, checkpoint=tmp_path / "run")


def test_the_command_line_writes_the_events_files(data, tmp_path, capsys):
    causes = np.array(["censored", "=died()", "<b>moved</b>"])[data["status"]]
    data.assign(status=causes).to_csv(tmp_path / "data.csv", index=False)
    common = [
        "fit",
        str(tmp_path / "data.csv"),
        "y ~ 1",
        "--subject",
        "id",
        "--visit",
        "month",
    ]
    common += [
        "--clusters",
        "2",
        "--family",
        "normal",
        "--draws",
        "40",
        "--warmup",
        "30",
        "--seed",
        "1",
    ]
    main(
        [
            *common,
            "--survival",
            EVENT,
            "--equal-hazard",
            "proportional",
            "--out",
            str(out := tmp_path / "out"),
        ]
    )
    assert "Hazard ratios" in capsys.readouterr().out
    assert set(pd.read_csv(out / "incidence.csv")["cause"]) == {
        "'=died()",
        "<b>moved</b>",
    }
    assert "<b>moved" not in (out / "report.html").read_text("utf-8")
    assert all(
        (out / x).exists()
        for x in ("survival.png", "incidence.png", "hazard_ratios.csv")
    )
    main([*common, "--distal", EVENT, "--out", str(out), "--overwrite"])
    assert (
        "hazard_ratio" in pd.read_csv(out / "distal.csv")
        and not (out / "survival.png").exists()
    )


def test_a_cluster_with_no_events_fits(data):
    spared = data.assign(status=(data["status"] > 0) & (data["cluster"] == 1))
    spared["y"] += 20 * spared["cluster"]  # so that no event is in doubt
    fit = msnmix.fit(spared, "y ~ sex", **LONG, **PLAIN, rng=1)
    assert fit.converged and fit.survival(20).loc[2, "mean"].item() > 0.98
    assert fit.hazard_ratios()["lower"].iloc[0] > 10


def test_the_figure_of_a_risk_ends_at_the_tables_value(fit, data):
    records, risks = msnmix.plot_risk(fit, data, subject="s002", horizon=10)
    own = data.query("id == 's002'").dropna()
    assert np.array_equal(records.lines[0].get_ydata()[: len(own)], own["y"])
    last = fit.risk(own, landmark=own["month"].max(), horizon=10)["mean"]
    assert np.allclose([line.get_ydata()[-1] for line in risks.lines], last)
    with pytest.raises(msnmix.DataError, match="Choose one with subject="):
        msnmix.plot_risk(fit, data, horizon=10)


def test_two_steps_give_the_joint_ratios_where_clusters_are_clear(data, fit):
    alone = quick(data, clusters=2, family="normal", warmup=400, draws=150)
    table = alone.distal(data, EVENT)
    joint = quick(data, **PLAIN, equal_hazard="proportional", warmup=400, draws=150)
    ours = table.loc[
        [(c, x) for c in (1, 2) for x in ("cluster[2] - cluster[1]", "age")]
    ]
    theirs = np.log(joint.hazard_ratios()["hazard_ratio"].to_numpy()) * [-1, 1, -1, 1]
    assert (
        np.all(abs(ours["estimate"] - theirs) < 0.5 * ours["se"])
        and table.attrs["joint"]["df"] == 2
    )
    some = alone.distal(data[data["id"] > "s019"], "Surv(entry, end, status == 1) ~ 1")
    assert (
        "180 of 200" in some.attrs["assumptions"]
        and msnmix.plot_distal(some).has_data()
    )
    with pytest.raises(msnmix.DataError, match="helped to define the clusters"):
        fit.distal(data, "Surv(end / 12, status == 1) ~ 1")
    with pytest.raises(
        msnmix.DataError, match="'end' is at or before 0 for subject s004"
    ):
        alone.distal(data.assign(end=data["end"].mask(data["id"] == "s004", -1)), EVENT)
    with pytest.raises(msnmix.DataError, match="no event"):
        alone.survival([1])


@pytest.mark.parametrize(
    ("change", "survival"),
    [
        (lambda x: x.assign(status=x["status"] == 1), "Surv(end, status) ~ age"),
        (
            lambda x: x.assign(status=np.where(x["status"] == 1, "Yes", "No")),
            "Surv(end, status) ~ 0 + age",
        ),
        (
            lambda x: x.assign(status=1.0 * (x["status"] == 1)),
            "Surv(time = end, event = status) ~ age",
        ),
        (
            lambda x: x.assign(end=x["end"].mask(x["id"].duplicated(keep="last"))),
            "Surv(0, end, status %in% c(1)) ~ age",
        ),
        (
            lambda x: x.rename(columns={"end": "last day"}),
            " Surv (`last day`, status == 1)~age",
        ),
    ],
)
def test_an_event_may_be_written_in_many_ways(data, change, survival):
    ours, clean = (
        event_of(change(data), survival),
        event_of(data, "Surv(end, status == 1) ~ age"),
    )
    assert np.array_equal(ours.y, clean.y) and np.array_equal(ours.X, clean.X)


def for_one(data, name, value, rows=slice(None)):
    """The data with a value changed, for a subject who has three records and an event."""
    first = (
        data.dropna()
        .query("status > 0")
        .groupby("id")
        .filter(lambda x: len(x) == 3)["id"]
        .iloc[0]
    )
    data = data.assign(id=data["id"].replace(first, "her"))
    data.loc[data.index[data["id"] == "her"][rows], name] = value
    return data


@pytest.mark.parametrize(
    ("change", "survival", "message"),
    [
        (
            lambda x: for_one(x, "entry", 50),
            "Surv(entry, end, status)",
            "'end' is at or before the entry, 'entry', for subject her",
        ),
        (
            lambda x: x.assign(entry=x["end"]),
            "Surv(entry, end, status)",
            "at or before the entry",
        ),
        (
            lambda x: for_one(x, "end", 0),
            EVENT,
            "'end' is at or before 0 for subject her",
        ),
        (
            lambda x: for_one(x, "entry", -1),
            "Surv(entry, end, status)",
            "'entry' is negative for subject her",
        ),
        (
            lambda x: for_one(x, "end", 7),
            EVENT,
            "subject her: her has one at month 12, but 'end' is 7",
        ),
        (lambda x: x.assign(end=x["end"] / 12), EVENT, "a record after the event"),
        (
            lambda x: for_one(x, "end", 17, slice(1)),
            EVENT,
            "'end' changes between visits for subject her",
        ),
        (
            lambda x: for_one(x, "status", 0, slice(2)),
            EVENT,
            "'status' changes between visits for subject her",
        ),
        (
            lambda x: for_one(x, "end", np.nan),
            EVENT,
            "'end' is missing for subject her",
        ),
        (
            lambda x: x.assign(status=1 + (x["status"] > 0)),
            EVENT,
            "'status' has the values 1, 2 and no 0",
        ),
        (
            lambda x: for_one(x, "status", 4),
            EVENT,
            "Nobody had cause 3 of 'status', but subject her has 4",
        ),
        (lambda x: x.assign(status=0), EVENT, "Nobody had the event: 'status'"),
        (lambda x: x, "Surv(end, status == 3)", "Nobody had the event: 'status == 3'"),
        (
            lambda x: x.assign(status=pd.Categorical(x["status"], range(4))),
            EVENT,
            "Nobody had the cause 3",
        ),
        (
            lambda x: x.assign(status=np.where(x["status"], "ill", "well")),
            EVENT,
            "values ill, well and no 0",
        ),
        (
            lambda x: x.assign(CNSR=x["status"] == 0),
            "Surv(end, CNSR)",
            "Write Surv(..., CNSR == 0)",
        ),
        (
            lambda x: x.assign(alive=x["status"] == 0),
            "Surv(end, alive)",
            "Surv(..., alive == 0)",
        ),
        (
            lambda x: x.assign(status=np.array(["Alive", "Dead", "Lost"])[x["status"]]),
            EVENT,
            "'Lost', which would be a cause",
        ),
        (lambda x: x, "Surv(status, end)", "The order is Surv(time, event)"),
        (lambda x: x, "Surv(sex, status)", "its times must be numbers"),
        (lambda x: x, "Surv(end)", "is written Surv(time, event)"),
        (
            lambda x: x,
            "Surv(end, status, type = 'left')",
            "is written Surv(time, event)",
        ),
        (lambda x: x, "Surv(end, status) + age ~ 1", "nothing beside it"),
        (lambda x: x, "end ~ age", "must look like 'Surv(time, event) ~ age'"),
        (lambda x: x, "Surv(end, state)", "There is no column 'state'"),
        (lambda x: x, "Surv(end, status) ~ month", "'month' changes between visits"),
    ],
)
def test_bad_events_are_named(data, change, survival, message):
    with pytest.raises(msnmix.DataError, match=re.escape(message)):
        event_of(change(data), survival)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"hazard": "splines"}, "Did you mean 'spline'"),
        ({"equal_hazard": "PH"}, "equal_hazard must be"),
        ({"missingness": "~ 1"}, "count the event twice"),
        ({"survival": None, "hazard": "weibull"}, "need survival="),
        ({"survival": None, "submodels": {"survival": EVENT}}, "as survival="),
        ({"formula": EVENT}, "An event goes in survival="),
    ],
)
def test_bad_options_are_refused(data, options, message):
    with pytest.raises(msnmix.DataError, match=message):
        quick(data, **PLAIN | options)


def test_blanks_for_the_censored_are_not_dropped_in_silence(data):
    blank = data.assign(status=(data["status"] > 0).map({True: 1, False: np.nan}))
    with (
        pytest.warns(msnmix.DataWarning),
        pytest.raises(msnmix.DataError, match="give them an event of 0"),
    ):
        event_of(blank, missing_covariates="drop")


def test_the_events_columns_are_no_covariates(data):
    rare = data.assign(
        status=(data["status"] == 2) & (data["cluster"] == 1) & (data["sex"] == "f")
    )
    with pytest.raises(msnmix.DataError, match="accept='no-events'"):
        event_of(rare, "Surv(end, status) ~ sex")
    with pytest.warns(msnmix.DataWarning, match="nobody with sex = m had status"):
        fit = quick(
            rare.assign(y=rare["y"] + 20 * rare["cluster"]),
            **PLAIN | {"survival": "Surv(end, status) ~ sex", "accept": "no-events"},
        )
    assert "Next to no subject" not in repr(fit)
    with pytest.raises(msnmix.DataError, match="no covariate 'end'"):
        fit.survival(5, at={"end": 1})


def test_whole_years_make_no_cluster_and_meet_kaplan_meier():
    rng = np.random.default_rng(0)
    life = np.ceil(rng.exponential(5, 500))
    people = pd.DataFrame(
        {"y": rng.normal(size=500), "end": np.minimum(life, 7), "died": life <= 7}
    )
    options = {
        "survival": "Surv(end, died)",
        "family": "normal",
        "draws": 300,
        "chains": 2,
        "rng": 1,
    }
    with pytest.warns(msnmix.DataWarning, match="Many events share a value of 'end'"):
        one, two = (msnmix.fit(people, "y ~ 1", clusters=K, **options) for K in (1, 2))
    found = one.survival([1, 3, 7])
    assert np.all(
        abs(found["mean"] - [np.mean(life > t) for t in (1, 3, 7)]) < 0.7 * found["sd"]
    )
    assert two.waic().value > one.waic().value - 4 and two.entropy < 0.5


@pytest.mark.parametrize("spread", [0, 10])
def test_a_clock_from_birth_for_a_risk_from_recruitment(spread):
    rng, z = np.random.default_rng(0), np.arange(400) % 2
    entry, life = (
        70 + rng.uniform(-spread, spread, 400),
        rng.exponential(np.where(z, 3, 9)),
    )
    people = pd.DataFrame(
        {
            "y": rng.normal(5 * z),
            "entry": entry,
            "end": entry + np.minimum(life, 8),
            "died": life < 8,
        }
    )
    options, event = (
        {"clusters": 2, "family": "normal", "draws": 200, "rng": 1},
        "Surv(entry, end, died) ~ 1",
    )
    with pytest.raises(msnmix.DataError, match="accept='late-entry'"):
        msnmix.fit(people, "y ~ 1", **options, survival=event)
    ratio = msnmix.fit(people, "y ~ 1", **options).distal(people, event).iloc[-1]
    assert abs(ratio["estimate"] - np.log(3)) < 2.5 * ratio["se"] < 0.4


@pytest.mark.parametrize("unit", [4.35, 7, 12])
def test_a_finer_unit_for_the_event_is_noticed(unit):
    rng = np.random.default_rng(0)
    rows = pd.DataFrame(
        {
            "id": np.arange(200).repeat(8),
            "t": np.tile(range(8), 200),
            "y": rng.normal(size=1600),
        }
    )
    life = rng.exponential(8, 200).repeat(8)
    rows = rows.assign(end=np.minimum(life, 7.5), died=life < 7.5).query("t < end")
    for scale, same, last in [
        (1, True, 7),
        (unit, False, 7),
        (1, True, 1),
        (unit, False, 1),
    ]:
        study = study_of(
            rows[rows["t"] <= last],
            "y ~ 1",
            subject="id",
            time="t",
            survival=f"Surv(end * {scale}, died)",
        )
        assert on_one_scale(study.table, study.further["survival"].y) == same


def test_a_right_model_follows_kaplan_meier_under_delayed_entry():
    rng = np.random.default_rng(0)
    x, entry = rng.normal(size=6000), rng.uniform(60, 90, 6000)
    life = 88 * (rng.exponential(size=6000) * np.exp(-x)) ** (1 / 9)
    people = pd.DataFrame(
        {"y": rng.normal(size=6000), "x": x, "entry": entry, "died": life < entry + 8}
    )
    people = people.assign(end=np.minimum(life, entry + 8))[life > entry]
    fit = msnmix.fit(
        people,
        "y ~ 1",
        survival="Surv(entry, end, died) ~ x",
        hazard="weibull",
        family="normal",
        chains=1,
        warmup=300,
        draws=100,
        rng=1,
    )
    steps, fitted = (
        np.interp([80, 85, 90], *line.get_data())
        for line in msnmix.plot_survival(fit).lines[:2]
    )
    assert np.allclose(steps, fitted, atol=0.02)
