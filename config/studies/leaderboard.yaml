# The leaderboard; docs/rib.md describes it. The methods of any `plugins` join it unasked.
leaderboard:
  half: held_out  # of the real reviews that the generator was fitted to; tune on `tuning`
  methods:
    [RIB, BGLMM, FB, REML, SJ, DL, MH, Peto, PMRM, CLMRM, HGN, CLMRM-AGQ, BB-ML,
     UM.FS, UM.RS, Exact, Gunhan, Turner, Firth, ZIP]
  priors: [tied, bartos2023, gunhan2020]  # RIB also enters under each of these
  with_hksj: [REML, SJ]  # these also enter with the Hartung-Knapp interval
  costly: [HGN, CLMRM-AGQ, Exact, ZIP]  # left off the parts with 30 or 60 trials
  settings:
    [realistic, common, no_effect, ratio_2, ratio_5, ratio_10, tau2_half, skewed, one_arm,
     allocation, allocation_60, kuss, jackson, gunhan, beisemann, thesis, beta_binomial,
     bakbergenuly]
  # Replicates are for each cell. A setting like real reviews has about 12 cells for each measure.
  parts:
    reviews: {replicates: 300}
    many_trials: {replicates: 2000}
    papers: {replicates: 100}
    beisemann: {replicates: 20}
    thesis: {replicates: 80}
    overdispersed: {replicates: 100}
    thesis_grid: {replicates: 400}
    gunhan_check: {replicates: 1000}  # Gunhan alone, to set beside its authors' results

  # One aim is judged on a random sample of the thesis's rare-event grid, with k of 2 and 3 added.
  thesis_grid:
    cells: 120  # each is run for both measures
    seed: 1
    design:
      risk: [very_rare_up, rare_up, rare_null, very_rare_down, rare_down]
      sizes: [small, small_to_medium, medium, small_and_large, large]
      tau2: [0, 0.2, 0.4, 0.6, 0.8, 1]
      k: [2, 3, 5, 10, 20, 50, 100]

  # Where a study of your own starts from, if it has `generator: leaderboard`.
  design: {trials: [rare], measure: [OR], k: [2, 3, 5, 10]}

# The study of real meta-analyses, for which you supply the file.
leaderboard_corpus:
  path: corpus/trials.csv
  half: held_out
  predicted: 1000  # meta-analyses, at most, of which one trial is left out
  replicates: 2400  # simulated on the real designs, in each setting
