# The supplement to Chen, Cai, Hong and Jackson (2016). docs/related-papers.md says
# which settings are the project's own.
chen2016:
  replicates: 1000
  k: [10, 25]
  missing: [0, 0.3]
  rho_between: [-0.8, -0.4, 0, 0.4, 0.8]
  blocks:  # tau2 = 0.5 in the first stands for the paper's own figures, which two claims need
    - {tau2: [0.1, 0.25, 0.5], rho_within: [-0.8, -0.4, 0, 0.4, 0.8]}
    - {tau2: [0.5], rho_within: [-0.9, 0.9]}
