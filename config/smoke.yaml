# Every stage on a handful of cells. It shows that the workflow runs; its numbers mean little.
name: smoke
replicates: 20
design:
  risk: [rare_up]
  sizes: [small_and_large]
  tau2: [0, 0.4]
  k: [5, 20]

# The other studies run only when named: `snakemake all_studies extended --configfile ...`.
bakbergenuly2017:
  replicates: 20
  design: {theta: [1], k: [5], arm_size: [20, 100], rho: [0, 0.1]}
  poolings: [iv, mh]
  spot_checks: null

bakbergenuly2019:
  replicates: 20
  design: {restriction: [truncation], tau2: [0.1], k: [5], trial_size: [100], theta: [0, 1]}

song2024:
  measures: [RR]
  weights:
    totals: [10, 20]
    allocations: [imbalanced]
    risks: [[0.1, 0.1]]
  pooling:
    sizes: [[3, 3, 3, 3]]
    risks: [0.5]

chen2016:
  replicates: 20
  k: [10]
  missing: [0.3]
  rho_between: [0, 0.8]
  blocks:
    - {tau2: [0.1], rho_within: [0.4]}

extended:
  aims:
    replicates: 10
    design: {risk: [rare_up], sizes: [small_to_medium], tau2: [0, 0.4], k: [2, 10]}
    methods: [BGLMM, SJ]
  unfavourable:
    replicates: 10
    design: {risk: [rare_up], sizes: [large], tau2: [0], k: [3, 10]}
    variants:
      - {variant: "beta-binomial, rho 0.01", event_dist: [beta_binomial], rho: [0.01]}
    methods: [BGLMM]
  wishes:
    replicates: 10
    design: {measure: [OR], theta: [0, 1.6], arm_ratio: [2], tau2: [0.4], k: [2]}
    methods: [BGLMM]

leaderboard:
  methods: [RIB, REML]
  settings: [realistic, ratio_5]
  parts: {reviews: {replicates: 10}}
  thesis_grid: {cells: 0}
