# Bakbergenuly and Kulinskaya (2017): the part of the design of section 6.1 behind Figures 1-6.
# ../bakbergenuly2017_full.yaml has the whole design.
bakbergenuly2017:
  replicates: 10000
  design:
    control_risk: [0.1]
    theta: [0, 1, 2]
    k: [5, 10, 30]
    arm_size: [20, 50, 100, 1000]
    rho: [0, 0.01, 0.02, 0.03, 0.04, 0.05, 0.06, 0.07, 0.08, 0.09, 0.1, 0.15, 0.2, 0.25, 0.3]
  methods: [BB-M, BB-REML, BB-MP, BB-cMP, BB-BD]
  poolings: [iv]
  convention: thesis
  correction: half

  # The scorecard also tests what the paper says of other risks and of Mantel-Haenszel pooling.
  spot_checks:
    replicates: 1000
    design:
      control_risk: [0.1, 0.4]
      theta: [0, 1, 2]
      k: [5, 10, 30]
      arm_size: [20, 50, 100, 1000]
      rho: [0.1, 0.3]
