# The default run: the scenarios behind Chapter 8 of Martin (2020). Any other config, and
# `--config`, overrides these keys one by one. README.md beside this file describes them.
name: main
targets: [martin2020]
seed: 2020
replicates: 1000
batches: 1

design:
  risk: [very_rare_up, rare_up, common_up]
  sizes: [small, small_to_medium, medium, small_and_large, large]
  tau2: [0, 0.2, 0.4, 0.6, 0.8, 1]
  k: [5, 10, 20, 30, 50, 100]
  baseline_variance: [0.1]
  event_dist: [binomial]
  size_dist: [uniform]
small_size: 10

methods:
  [DL, DLp, DLb, HO, PM, HM, HS, SJ, ML, REML, AREML, AB, RB, RB0, BM,
   CO1, CO2, CO3, CO4, PMRM, CLMRM, MM, MH, MHc]
intervals: [wald, t, hksj, mkh, model]
corrections: [constant]
convention: thesis
options: {}
solvers: converged
metrics: []
keep_fits: true
publish_any_replicates: false
figures: [chapter_8]

plugins: []
depends_on: []
studies: {}
