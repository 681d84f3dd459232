# The extended study; docs/martin2020.md describes it. A design takes the factors of the thesis's
# generator, and any that it leaves out stays as in Chapter 8.
extended:
  aims:
    replicates: 500
    design:
      risk: [very_rare_up, rare_up, rare_null, very_rare_down, rare_down]
      sizes: [small, small_to_medium, medium, small_and_large, large]
      tau2: [0, 0.2, 0.4, 0.6, 0.8, 1]
      k: [2, 3, 5, 10, 20, 50, 100]
    methods:
      [BGLMM, FB, DL, DLp, DLb, HO, PM, HM, HS, SJ, ML, REML, AREML, AB, RB, RB0, BM,
       CO1, CO2, CO3, CO4, PMRM, CLMRM, MM, MH, MHc]

  unfavourable:
    replicates: 500
    design:
      risk: [very_rare_up, rare_up]
      sizes: [small_to_medium, large]
      tau2: [0, 0.4, 1]
      k: [3, 10, 50]
    # Each variant replaces some of the design's levels.
    variants:
      - {variant: as in the thesis}
      - {variant: smaller effect, theta: [0.4]}
      - {variant: three times as many treated, arm_ratio: [3]}
      - {variant: a third as many treated, arm_ratio: [0.333]}
      - {variant: random effect split, effect_share: [0.5]}
      - {variant: random effect on controls, effect_share: [0]}
      - {variant: baseline variance 3, baseline_variance: [3]}
      - {variant: tau2 of 2, tau2: [2]}
      - {variant: common events, risk: [common_up]}
      - {variant: "beta-binomial, rho 0.001", event_dist: [beta_binomial], rho: [0.001], tau2: [0]}
      - {variant: "beta-binomial, rho 0.01", event_dist: [beta_binomial], rho: [0.01], tau2: [0]}
    methods: [BGLMM, FB, PMRM, CLMRM, REML, SJ, DL, MH, BB-ML]

  wishes:
    replicates: 500
    design:
      risk: [rare_null]
      sizes: [small_to_medium]
      measure: [RR, OR]
      theta: [-1.6, -0.8, 0, 0.8, 1.6]
      arm_ratio: [1, 2]
      tau2: [0, 0.4, 1]
      k: [2, 3, 10]
    methods:
      [BGLMM, PMRM-AGQ, CLMRM-AGQ, HGN, FB, BB-M, BB-REML, BB-MP, BB-cMP, BB-BD, BB-ML,
       PMRM, CLMRM, REML, SJ, DL, MH, Peto]
