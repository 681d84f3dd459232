name: mine
plugins: [varied.py, my_dl.py, METAFOR.R]
studies:
  pilot:
    generator: varied
    design: {k: [5], tau2: [0, 0.3]}
    methods: [DL, MYDL, METAFOR]
    replicates: 100
