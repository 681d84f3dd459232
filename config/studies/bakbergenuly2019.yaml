# Bakbergenuly, Hoaglin and Kulinskaya (2019). The supplement gives the two restrictions, the
# control risks, tau2 = 0.1 and the methods. All else here is this project's own choice.
bakbergenuly2019:
  replicates: 5000
  design:
    restriction: [point_mass, truncation]
    control_risk: [0.1, 0.3]
    tau2: [0.1, 1]
    k: [5, 10, 30]
    trial_size: [40, 100, 250, 1000]
    theta: [-1.5, -1, -0.5, 0, 0.5, 0.75, 1, 1.25, 1.5]
  methods: [DL, REML, PM]
  correction: always
