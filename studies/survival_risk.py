"""Cross-validated risks of death in liver disease, beside a landmark Cox model's."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.duration.hazard_regression import PHReg

import msnmix
from msnmix.base.array_types import Floats
from studies.common import replicates, store
from studies.survival_references import LIVER, liver

LANDMARKS, HORIZON, FOLDS, COX = (1, 3, 5), 3, 5, "landmark Cox"
_DEFAULTS = {"family": None, "equal_covariance": None}
MODELS: dict[str, dict[str, Any]] = {
    "2 normal clusters, Weibull": {"hazard": "weibull"},
    **{f"{K} clusters, by default": _DEFAULTS | {"clusters": K} for K in (2, 3, 4)},
}


def _patients() -> pd.DataFrame:
    """The records, with each patient's fold. A transplant is censored."""
    data = liver().eval("died = status == 2")
    return data.assign(
        fold=np.random.default_rng(0).permutation(313)[data["id"]] % FOLDS
    )


def _latest(data: pd.DataFrame, landmark: float) -> pd.DataFrame:
    """The last record by the landmark, of each patient who is then at risk."""
    rows = data[(data["year"] <= landmark) & (data["end"] > landmark)]
    return rows.groupby("id").last().eval("log_bili = log(bili)")


def _cox_risk(train: pd.DataFrame, test: pd.DataFrame, landmark: float) -> Floats:
    """From a Cox model of the window alone, on the last value and the age."""
    known, terms, last = (
        _latest(train, landmark),
        ["log_bili", "age10"],
        landmark + HORIZON,
    )
    died = known["died"] & (known["end"] <= last)
    model = PHReg(known["end"].clip(upper=last), known[terms], died).fit()
    ratio, new = (
        np.exp(x[terms].to_numpy() @ model.params)
        for x in (known, _latest(test, landmark))
    )
    breslow = sum(1 / ratio[known["end"] >= t].sum() for t in known["end"][died])
    return -np.expm1(-breslow * new)


def _fold(name: str, fold: int) -> pd.DataFrame:
    data = _patients()
    train, test, parts = data[data["fold"] != fold], data[data["fold"] == fold], []
    if name != COX:
        call = LIVER | MODELS[name] | {"survival": "Surv(end, died) ~ age10"}
        fit = msnmix.fit(train, **call, draws=1000, rng=fold, cores=1, progress=False)
    for s in LANDMARKS:
        alive = _latest(test, s)
        if name == COX:
            risk = _cox_risk(train, test, s)
        else:
            risk = fit.risk(test, landmark=s, horizon=HORIZON)["mean"].xs(
                1, level="cause"
            )[alive.index]
        parts.append(alive[["end", "died"]].assign(risk=risk, landmark=s))
    return pd.concat(parts).reset_index().assign(model=name)


def accuracy(rows: pd.DataFrame, last: float) -> tuple[float, float]:
    """The Brier score and the AUC, weighted by the inverse chance of not being censored."""
    end, died, risk = (rows[x].to_numpy() for x in ("end", "died", "risk"))
    uncensored = stats.ecdf(stats.CensoredData.right_censored(end, died)).sf
    case, control = died & (end <= last), end > last
    weight = (case | control) / uncensored.evaluate(np.minimum(end - 1e-9, last))
    ahead = (np.sign(risk[case, None] - risk[control]) + 1) / 2
    return np.mean(weight * (case - risk) ** 2), np.average(
        ahead.mean(axis=1), weights=weight[case]
    )


def _compare(risks: pd.DataFrame) -> Iterator[dict[str, Any]]:
    """Each model's accuracy, with bootstrap errors of its differences from Cox's."""
    for s, both in risks.sort_values("id").groupby("landmark"):
        cox = both[both["model"] == COX]
        samples = np.random.default_rng(0).integers(len(cox), size=(300, len(cox)))
        for name, rows in both.groupby("model"):
            brier, auc = accuracy(rows, last := s + HORIZON)
            gaps = [
                np.subtract(accuracy(rows.iloc[i], last), accuracy(cox.iloc[i], last))
                for i in samples
            ]
            errors = dict(
                zip(["brier_se", "auc_se"], np.std(gaps, axis=0), strict=True)
            )
            yield {
                "landmark": s,
                "at_risk": len(rows),
                "model": name,
                "brier": brier,
                "auc": auc,
            } | errors


def main() -> None:
    risks = replicates(
        _fold, ((name, fold) for name in [COX, *MODELS] for fold in range(FOLDS))
    )
    store(pd.DataFrame(_compare(risks)), "survival_risk")
