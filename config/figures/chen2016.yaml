# Figures 1-12 of the supplement to Chen et al. (2016). docs/figures.md describes the format.
labels:
  rho_between: {title: "Between-study correlation"}
  rho_within: {title: "Within-study correlation", symbol: within ρ}
  missing:
    levels: {0: complete data, 0.3: 30% of each outcome missing}
  method:
    styles:
      REML: {colour: "#009E73", marker: s, line: solid}
      Jackson: {colour: "#0072B2", marker: ^, line: dashed}
      MMoM: {colour: "#D55E00", marker: o, line: solid, filled: true}

metrics:
  mse: {title: mean squared error, better: lower}
  bias: {title: bias, better: nearer, reference: 0, band: [-0.05, 0.05], note: The band is a bias of ±0.05.}
  coverage: {title: coverage, percent: true, reference: 0.95, note: A fit without an interval counts as a miss.}
  relative_efficiency:
    title: relative efficiency
    better: higher
    percent: true
    reference: 1
    note: Efficiency is the variance of REML's estimate over the method's.

defaults:
  chapter: Simulation
  title: "Estimating β₁ − β₂: τ² = {tau2}, {k} studies, {missing}"
  x: rho_between
  rows: metric
  columns: rho_within
  error_bars: true
  dodge: true
  where: {metric: [bias, coverage, relative_efficiency]}

figures:
  "1": {where: {tau2: 0.1, missing: 0, k: 10}}
  "2": {where: {tau2: 0.1, missing: 0, k: 25}}
  "3": {where: {tau2: 0.1, missing: 0.3, k: 10}}
  "4": {where: {tau2: 0.1, missing: 0.3, k: 25}}
  "5": {where: {tau2: 0.25, missing: 0, k: 10}}
  "6": {where: {tau2: 0.25, missing: 0, k: 25}}
  "7": {where: {tau2: 0.25, missing: 0.3, k: 10}}
  "8": {where: {tau2: 0.25, missing: 0.3, k: 25}}
  "9": {where: {tau2: 0.5, missing: 0, k: 10, rho_within: [-0.9, 0.9]}}
  "10": {where: {tau2: 0.5, missing: 0, k: 25, rho_within: [-0.9, 0.9]}}
  "11": {where: {tau2: 0.5, missing: 0.3, k: 10, rho_within: [-0.9, 0.9]}}
  "12": {where: {tau2: 0.5, missing: 0.3, k: 25, rho_within: [-0.9, 0.9]}}
