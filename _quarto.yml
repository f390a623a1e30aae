# The title and the order of the chapters. tools/book.py builds the site from this.
project:
  type: website
  output-dir: _build/quarto

website:
  title: msnmix
  sidebar:
    contents:
      - nbs/index.md
      - section: "Using msnmix"
        contents:
          - nbs/guide/tutorial.ipynb
          - nbs/guide/trial_guide.ipynb
          - nbs/guide/periodontal.ipynb
          - nbs/guide/liver.ipynb
          - nbs/guide/bounded.ipynb
          - nbs/guide/add_a_submodel.ipynb
      - section: "A course: build the sampler"
        contents:
          - nbs/guide/course/false_clusters.ipynb
          - nbs/guide/course/construction.ipynb
          - nbs/guide/course/proposition.ipynb
          - nbs/guide/course/polya_gamma.ipynb
          - nbs/guide/course/allocating.ipynb
          - nbs/guide/course/imputing.ipynb
          - nbs/guide/course/whole_sampler.ipynb
          - nbs/guide/course/monotone_form.ipynb
      - section: "Accelerations"
        contents:
          - nbs/guide/course/slow_mixing.ipynb
          - nbs/model/continuous/gibbs/expansion.ipynb
          - nbs/model/continuous/moves/skewness.ipynb
          - nbs/model/continuous/moves/probit.ipynb
          - nbs/model/membership/newton_membership.ipynb
          - nbs/model/attendance/newton_attendance.ipynb
          - nbs/sampler/hmc/transition.ipynb
          - nbs/sampler/hmc/sign_flip.ipynb
          - nbs/sampler/sweep.ipynb
      - section: "Look-up"
        contents:
          - nbs/guide/input.md
          - nbs/guide/files.md
          - nbs/guide/censored_input.md
          - nbs/guide/priors.md
          - nbs/guide/warnings.md
          - nbs/guide/grolts.md
          - nbs/guide/command_line.md
          - nbs/guide/api.md
          - nbs/guide/format.md
          - nbs/guide/migrating.md
          - nbs/guide/notation.md
      - section: "The papers"
        contents:
          - nbs/guide/papers.md
          - nbs/guide/departures.md
          - nbs/guide/skewness_study.ipynb
          - nbs/guide/missingness_study.ipynb
          - nbs/guide/selection_study.ipynb
          - nbs/guide/trials_study.ipynb
          - nbs/guide/references.md
      - section: "Evidence"
        contents:
          - nbs/guide/cohorts_study.ipynb
          - nbs/guide/growth_study.ipynb
          - nbs/guide/censoring_study.ipynb
          - nbs/guide/distal_study.ipynb
          - nbs/guide/swaps_study.ipynb
          - nbs/guide/validation.ipynb
          - nbs/guide/speed.ipynb
      - section: "The model"
        contents:
          - nbs/model/parameters.ipynb
          - nbs/model/submodel.ipynb
          - nbs/model/membership/logit.ipynb
          - nbs/model/continuous/skew_normal.ipynb
          - nbs/model/continuous/skew_t.ipynb
          - nbs/model/attendance/missingness.ipynb
          - nbs/model/likelihood.ipynb
          - nbs/model/further.ipynb
          - nbs/model/forward_sampling.ipynb
      - section: "The priors"
        contents:
          - nbs/model/cluster_prior.ipynb
          - nbs/model/continuous/ties.ipynb
          - nbs/model/continuous/rounded_scores.ipynb
          - nbs/model/default_prior.ipynb
          - nbs/model/independent_prior.ipynb
          - nbs/model/continuous/tail_prior.ipynb
          - nbs/model/attendance/attendance_prior.ipynb
      - section: "Floors and ceilings"
        contents:
          - nbs/model/continuous/censored_values.ipynb
          - nbs/model/continuous/orthants.ipynb
          - nbs/model/continuous/censored_likelihood.ipynb
          - nbs/model/continuous/reported_means.ipynb
      - section: "Structures and exact times"
        contents:
          - nbs/model/continuous/structures.ipynb
          - nbs/model/continuous/spread.ipynb
          - nbs/model/continuous/structured.ipynb
          - nbs/model/continuous/random_effects.ipynb
          - nbs/model/continuous/structured_prior.ipynb
          - nbs/model/continuous/like_effects.ipynb
      - section: "A time to an event"
        contents:
          - nbs/model/survival/baseline.ipynb
          - nbs/model/survival/event_density.ipynb
          - nbs/model/membership/delayed_entry.ipynb
          - nbs/model/survival/event_times.ipynb
          - nbs/model/survival/event_submodel.ipynb
          - nbs/model/survival/incidence.ipynb
          - nbs/posterior/survival/survival_curves.ipynb
          - nbs/posterior/survival/hazard_ratios.ipynb
          - nbs/posterior/survival/risk.ipynb
          - nbs/posterior/survival/independence.ipynb
          - nbs/posterior/survival/later_event.ipynb
      - section: "The Gibbs steps"
        contents:
          - nbs/sampler/papers_sampler.ipynb
          - nbs/sampler/allocation.ipynb
          - nbs/model/continuous/gibbs/truncated.ipynb
          - nbs/model/continuous/gibbs/imputation.ipynb
          - nbs/model/continuous/gibbs/censoring.ipynb
          - nbs/model/continuous/gibbs/regression.ipynb
          - nbs/model/membership/membership_step.ipynb
          - nbs/model/continuous/gibbs/weights.ipynb
          - nbs/model/continuous/gibbs/tails.ipynb
          - nbs/model/continuous/gibbs/shared_terms.ipynb
          - nbs/model/continuous/gibbs/separately.ipynb
          - nbs/model/continuous/gibbs/monotone.ipynb
          - nbs/model/attendance/attendance_step.ipynb
          - nbs/model/attendance/intercepts.ipynb
          - nbs/model/continuous/gibbs/hyperpriors.ipynb
          - nbs/model/continuous/gibbs/tying.ipynb
          - nbs/model/continuous/gibbs/common_terms.ipynb
          - nbs/model/continuous/gibbs/coefficients.ipynb
          - nbs/model/continuous/gibbs/effects.ipynb
          - nbs/model/continuous/gibbs/covariances.ipynb
      - section: "Starting and testing a chain"
        contents:
          - nbs/sampler/starts.ipynb
          - nbs/testing/joint_test.ipynb
          - nbs/testing/step_test.ipynb
          - nbs/testing/submodel_test.ipynb
      - section: "From draws to answers"
        contents:
          - nbs/posterior/relabelling.ipynb
          - nbs/posterior/diagnostics.ipynb
          - nbs/posterior/criteria.ipynb
          - nbs/posterior/modes.ipynb
          - nbs/posterior/separation.ipynb
          - nbs/posterior/cluster_warnings.ipynb
          - nbs/posterior/classification.ipynb
          - nbs/posterior/agreement.ipynb
          - nbs/posterior/description.ipynb
          - nbs/posterior/follow_up.ipynb
          - nbs/posterior/support.ipynb
          - nbs/posterior/curve_tables.ipynb
          - nbs/posterior/mean_coefficients.ipynb
          - nbs/posterior/fitted_values.ipynb
          - nbs/posterior/observed_means.ipynb
          - nbs/posterior/back_transformation.ipynb
          - nbs/posterior/observed_scale.ipynb
          - nbs/posterior/prediction.ipynb
          - nbs/posterior/curves.ipynb
          - nbs/posterior/predictive_checks.ipynb
          - nbs/posterior/refits.ipynb
          - nbs/posterior/jacobians.ipynb
          - nbs/posterior/comparison.ipynb
          - nbs/posterior/model_curves.ipynb
          - nbs/posterior/two_step.ipynb
          - nbs/posterior/label_covariates.ipynb
          - nbs/posterior/distal.ipynb
      - section: "Clinical trials"
        contents:
          - nbs/trials/missing_at_random.ipynb
          - nbs/trials/strategies.ipynb
          - nbs/trials/deltas.ipynb
          - nbs/trials/conditional_means.ipynb
          - nbs/trials/ancova.ipynb
          - nbs/trials/pooling.ipynb
          - nbs/trials/responders.ipynb
          - nbs/trials/reml.ipynb
          - nbs/trials/unequal_arms.ipynb
          - nbs/trials/arm_means.ipynb
          - nbs/trials/imputation_model.ipynb
          - nbs/trials/replicates.ipynb
          - nbs/trials/analysis.ipynb
          - nbs/trials/several_effects.ipynb
          - nbs/trials/tipping.ipynb
      - section: "Appendix: the package"
        contents:
          - nbs/guide/layout.ipynb
          - nbs/guide/contributing.md
      - section: "Appendix: model"
        contents:
          - nbs/model/continuous/patterns.ipynb
          - nbs/model/observations.ipynb
          - nbs/model/continuous/planned_visits.ipynb
          - nbs/model/continuous/scattered_gaps.ipynb
          - nbs/model/continuous/shifts.ipynb
          - nbs/model/continuous/pilot.ipynb
          - nbs/model/continuous/tobit.ipynb
          - nbs/model/continuous/pooled.ipynb
          - nbs/model/continuous/first_values.ipynb
          - nbs/model/further_calls.ipynb
      - section: "Appendix: the submodels"
        contents:
          - nbs/model/submodels.ipynb
          - nbs/model/membership/membership_submodel.ipynb
          - nbs/model/attendance/attendance_submodel.ipynb
          - nbs/model/continuous/continuous_submodel.ipynb
          - nbs/model/continuous/gibbs/steps.ipynb
          - nbs/model/continuous/hmc_settings.ipynb
      - section: "Appendix: events"
        contents:
          - nbs/data/survival/surv_formula.ipynb
          - nbs/data/survival/record_times.ipynb
          - nbs/data/survival/event_checks.ipynb
          - nbs/data/survival/event_study.ipynb
          - nbs/posterior/survival/event_fit.ipynb
          - nbs/report/survival/event_figures.ipynb
          - nbs/report/survival/event_section.ipynb
      - section: "Appendix: chains"
        contents:
          - nbs/model/updates/state.ipynb
          - nbs/model/updates/compiled_steps.ipynb
          - nbs/model/updates/sweep_options.ipynb
          - nbs/model/updates/random_walk.ipynb
          - nbs/model/updates/slice_sampling.ipynb
          - nbs/model/updates/further_step.ipynb
          - nbs/sampler/chain.ipynb
          - nbs/sampler/partitions.ipynb
          - nbs/sampler/adaptation.ipynb
          - nbs/sampler/warm_up.ipynb
      - section: "Appendix: inside the moves"
        contents:
          - nbs/model/continuous/moves/jumps.ipynb
          - nbs/model/updates/elliptical_slice.ipynb
          - nbs/model/updates/newton.ipynb
          - nbs/model/unconstrained.ipynb
          - nbs/model/continuous/gradients/likelihood_gradient.ipynb
          - nbs/model/continuous/gradients/prior_gradient.ipynb
          - nbs/model/continuous/gradients/effects_gradient.ipynb
          - nbs/model/continuous/gradients/structured_posterior.ipynb
          - nbs/model/continuous/gradients/outcome_target.ipynb
          - nbs/model/target.ipynb
          - nbs/sampler/hmc/approximations.ipynb
          - nbs/sampler/hmc/windows.ipynb
          - nbs/sampler/hmc/hmc_only.ipynb
      - section: "Appendix: posterior"
        contents:
          - nbs/posterior/variables.ipynb
          - nbs/posterior/run_warnings.ipynb
          - nbs/posterior/record.ipynb
          - nbs/posterior/stated.ipynb
          - nbs/posterior/storage.ipynb
      - section: "Appendix: trials"
        contents:
          - nbs/trials/arms.ipynb
          - nbs/trials/empty_visits.ipynb
          - nbs/trials/baseline_visit.ipynb
          - nbs/trials/baselines.ipynb
          - nbs/trials/scenario.ipynb
          - nbs/trials/completed.ipynb
          - nbs/trials/stacking.ipynb
          - nbs/trials/multiple_imputation.ipynb
          - nbs/trials/covariates.ipynb
          - nbs/trials/plan.ipynb
          - nbs/trials/own_analysis.ipynb
          - nbs/trials/wording.ipynb
      - section: "Appendix: base"
        contents:
          - nbs/base/errors.ipynb
          - nbs/base/checks.ipynb
          - nbs/base/limits.ipynb
          - nbs/base/array_types.ipynb
          - nbs/base/arguments.ipynb
          - nbs/base/labels.ipynb
          - nbs/base/tags.ipynb
          - nbs/base/disk.ipynb
          - nbs/base/products.ipynb
          - nbs/base/linear_algebra.ipynb
          - nbs/base/exponentials.ipynb
          - nbs/base/normal_cdf.ipynb
          - nbs/base/cdf_sums.ipynb
          - nbs/base/noise.ipynb
          - nbs/base/softmax.ipynb
      - section: "Appendix: the compiler"
        contents:
          - nbs/base/jit/private_names.md
          - nbs/base/jit/kernels.ipynb
          - nbs/base/jit/cache.ipynb
          - nbs/base/jit/linking.ipynb
          - nbs/base/jit/handles.ipynb
          - nbs/base/jit/calls.ipynb
          - nbs/base/jit/compiler_events.ipynb
      - section: "Appendix: readers"
        contents:
          - nbs/readers/encodings.ipynb
          - nbs/readers/dialects.ipynb
          - nbs/readers/cells.ipynb
          - nbs/readers/delimited.ipynb
          - nbs/readers/compressed.ipynb
          - nbs/readers/libraries.ipynb
          - nbs/readers/workbooks.ipynb
          - nbs/readers/statistical.ipynb
          - nbs/readers/r_files.ipynb
          - nbs/readers/formats.ipynb
      - section: "Appendix: data"
        contents:
          - nbs/data/checks/missing_codes.ipynb
          - nbs/data/checks/far_outcomes.ipynb
          - nbs/data/tables/columns.ipynb
          - nbs/data/tables/categories.ipynb
          - nbs/data/formulas/formula_names.ipynb
          - nbs/data/formulas/r_syntax.ipynb
          - nbs/data/formulas/r_terms.ipynb
          - nbs/data/formulas/formula_size.ipynb
          - nbs/data/formulas/formulas.ipynb
          - nbs/data/formulas/typed_formulas.ipynb
          - nbs/data/formulas/roles.ipynb
          - nbs/data/tables/subjects.ipynb
          - nbs/data/tables/visit_order.ipynb
          - nbs/data/tables/visits.ipynb
          - nbs/data/tables/exports.ipynb
          - nbs/data/checks/repeats.ipynb
          - nbs/data/tables/table.ipynb
          - nbs/data/tables/scale_limits.ipynb
          - nbs/data/tables/limits_over_time.ipynb
          - nbs/data/tables/censoring_marks.ipynb
          - nbs/data/tables/outcomes.ipynb
          - nbs/data/tables/layout.ipynb
          - nbs/data/formulas/terms.ipynb
          - nbs/data/checks/covariate_gaps.ipynb
          - nbs/data/checks/thin_designs.ipynb
          - nbs/data/tables/events.ipynb
          - nbs/data/varying_covariates.ipynb
          - nbs/data/study.ipynb
          - nbs/data/tables/records.ipynb
          - nbs/data/timed_study.ipynb
          - nbs/data/choosing_a_study.ipynb
          - nbs/data/new_subjects.ipynb
          - nbs/data/latent_values.ipynb
          - nbs/data/formulas/computed_columns.ipynb
          - nbs/data/later_outcomes.ipynb
          - nbs/data/matrices.ipynb
          - nbs/data/checks/identification.ipynb
          - nbs/data/coordinates.ipynb
          - nbs/data/priors/user_prior.ipynb
          - nbs/data/priors/category_prior.ipynb
          - nbs/data/priors/prior_forms.ipynb
          - nbs/data/priors/resolution.ipynb
          - nbs/data/checks/suitability.ipynb
          - nbs/data/priors/default_model.ipynb
      - section: "Appendix: designs"
        contents:
          - nbs/data/designs/design.ipynb
          - nbs/data/designs/visit_design.ipynb
          - nbs/data/designs/time_design.ipynb
          - nbs/data/designs/round_times.ipynb
      - section: "Appendix: report"
        contents:
          - nbs/report/privacy.ipynb
          - nbs/report/design_words.ipynb
          - nbs/report/printed.ipynb
          - nbs/report/submodel_section.ipynb
          - nbs/report/submodel_sections.ipynb
          - nbs/report/model_table.ipynb
          - nbs/report/style.ipynb
          - nbs/report/stamp.ipynb
          - nbs/report/fonts.ipynb
          - nbs/report/trajectory_figure.ipynb
          - nbs/report/panel_figures.ipynb
          - nbs/report/data_figures.ipynb
          - nbs/report/model_figures.ipynb
          - nbs/report/time_figures.ipynb
          - nbs/report/distal_figure.ipynb
          - nbs/report/trial_figures.ipynb
          - nbs/report/markup.ipynb
          - nbs/report/conclusions.ipynb
          - nbs/report/methods.ipynb
          - nbs/report/checklist.ipynb
          - nbs/report/sample_sections.ipynb
          - nbs/report/page.ipynb
          - nbs/report/trial_page.ipynb
          - nbs/report/output_folder.ipynb
      - section: "Appendix: runner"
        contents:
          - nbs/runner/settings.ipynb
          - nbs/runner/progress.ipynb
          - nbs/runner/workers.ipynb
          - nbs/runner/sampler_input.ipynb
          - nbs/runner/precompilation.ipynb
          - nbs/runner/checkpoints.ipynb
          - nbs/runner/scheduling.ipynb
          - nbs/runner/convergence.ipynb
          - nbs/runner/run.ipynb
          - nbs/runner/refitting.ipynb
          - nbs/runner/surplus.ipynb
      - section: "Appendix: api"
        contents:
          - nbs/api/options.ipynb
          - nbs/api/fit.ipynb
          - nbs/api/fit_object.ipynb
          - nbs/api/selection.ipynb
          - nbs/api/select.ipynb
          - nbs/api/simulate.ipynb
          - nbs/api/example.ipynb
      - section: "Appendix: cli"
        contents:
          - nbs/cli/parser.ipynb
          - nbs/cli/commands.ipynb
          - nbs/cli/trial_commands.ipynb
          - nbs/cli/entry_point.ipynb
      - section: "Appendix: for the book"
        contents:
          - nbs/book/toddlers.ipynb
          - nbs/book/mixing_figure.ipynb
