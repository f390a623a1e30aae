# The public names. Every submodule is internal, and may change at any time.

from .api.example import example as example
from .api.fit import fit as fit
from .api.fit import fit_arrays as fit_arrays
from .api.fit import prior_predictive as prior_predictive
from .api.fit_object import Fit as Fit
from .api.fit_object import load as load
from .api.select import select as select
from .api.selection import Selection as Selection
from .api.simulate import simulate as simulate
from .base.errors import ConvergenceWarning as ConvergenceWarning
from .base.errors import DataError as DataError
from .base.errors import DataWarning as DataWarning
from .data.priors.user_prior import Prior as Prior
from .model.further import FurtherSubmodel as FurtherSubmodel
from .posterior.agreement import Agreement as Agreement
from .posterior.agreement import compare_partitions as compare_partitions
from .posterior.comparison import compare as compare
from .posterior.criteria import Criterion as Criterion
from .readers.formats import read_table as read_table
from .report.data_figures import plot_membership as plot_membership
from .report.data_figures import plot_missingness as plot_missingness
from .report.distal_figure import plot_distal as plot_distal
from .report.model_figures import plot_criteria as plot_criteria
from .report.model_figures import plot_predictive as plot_predictive
from .report.model_figures import plot_residuals as plot_residuals
from .report.model_figures import plot_traces as plot_traces
from .report.panel_figures import plot_members as plot_members
from .report.panel_figures import plot_models as plot_models
from .report.survival.event_figures import plot_incidence as plot_incidence
from .report.survival.event_figures import plot_risk as plot_risk
from .report.survival.event_figures import plot_survival as plot_survival
from .report.trajectory_figure import plot_trajectories as plot_trajectories
from .report.trial_figures import plot_forest as plot_forest
from .report.trial_figures import plot_tipping as plot_tipping
from .testing.submodel_test import check_submodel as check_submodel
from .trials.analysis import trial_effect as trial_effect
from .report.trial_page import trial_report as trial_report
from .trials.deltas import delta_template as delta_template
from .trials.several_effects import trial_test as trial_test
from .trials.pooling import pool as pool
from .trials.tipping import tipping_grid as tipping_grid
from .trials.tipping import tipping_point as tipping_point

__version__: str
