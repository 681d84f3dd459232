# The figures of Song (2024): Chapter 3 and Appendix A. docs/figures.md describes the format.
labels:
  total: {title: "Participants in both arms, n₁ + n₂"}
  measure:
    levels: {RD: risk difference, RR: log risk ratio, OR: log odds ratio}
  allocation:
    levels: {balanced: n₁ = n₂, imbalanced: 2n₁ ≈ n₂}
  method:
    levels: {FE: inverse-variance weight, BCW: bias-corrected weight}
  zero_method:
    levels:
      "1": "1: drop the study"
      "2": "2: ½ to empty cells"
      "3": "3: ½ to all if one is empty"
      "4": "4: ½ to all, always"
      "5": "5: 1/(other arm's size)"
      "6.1": "6.1: as 2, if two are empty"
      "6.2": "6.2: as 3, if two are empty"

metrics:
  relative_bias:
    title: relative bias
    better: nearer
    percent: true
    scale: symlog
    band: [-0.1, 0.1]
    reference: [-0.2, 0.2]
    note: The band is ±10% and the lines ±20%. The axis is logarithmic beyond 100%.
  relative_rmse: {title: relative RMSE, better: lower, percent: true, scale: log}

defaults:
  x: total
  columns: method
  series: zero_method
  caption: Method 1 averages over the studies that it keeps.

templates:
  bias:
    title: "Bias of the weight of a {measure}: {allocation}, π₁ = {risk1}, π₂ = {risk2}"
    where: {metric: relative_bias}
  rmse:
    title: "RMSE of the weight of a {measure}: {allocation}, π₁ = {risk1}, π₂ = {risk2}"
    chapter: "Appendix A.2: RMSE of a study's weight"
    where: {metric: relative_rmse, allocation: balanced}
  main: {use: bias, chapter: "Chapter 3: bias of a study's weight"}
  moderate: {use: bias, chapter: "Appendix A.1: bias at moderate risks"}
  RD: {where: {measure: RD}}
  RR: {where: {measure: RR}, note: &second The true weight is taken to second order.}
  OR: {where: {measure: OR}, note: *second}
  equal: {where: {allocation: balanced}}
  unequal: {where: {allocation: imbalanced}}

figures:
  "3.1.1": {use: [main, RD, equal], where: {risk1: 0.5, risk2: 0.5}}
  "3.1.2": {use: [main, RD, equal], where: {risk1: 0.1, risk2: 0.1}}
  "3.1.3": {use: [main, RD, equal], where: {risk1: 0.5, risk2: 0.25}}
  "3.1.4": {use: [main, RD, equal], where: {risk1: 0.2, risk2: 0.1}}
  "3.1.5": {use: [main, RD, unequal], where: {risk1: 0.5, risk2: 0.5}}
  "3.1.6": {use: [main, RD, unequal], where: {risk1: 0.1, risk2: 0.1}}
  "3.1.7": {use: [main, RD, unequal], where: {risk1: 0.5, risk2: 0.25}}
  "3.1.8": {use: [main, RD, unequal], where: {risk1: 0.25, risk2: 0.5}}
  "3.1.9": {use: [main, RD, unequal], where: {risk1: 0.2, risk2: 0.1}}
  "3.1.10": {use: [main, RD, unequal], where: {risk1: 0.1, risk2: 0.2}}

  "3.2.1": {use: [main, RR, equal], where: {risk1: 0.5, risk2: 0.5}}
  "3.2.2": {use: [main, RR, equal], where: {risk1: 0.1, risk2: 0.1}}
  "3.2.3": {use: [main, RR, equal], where: {risk1: 0.5, risk2: 0.25}}
  "3.2.4": {use: [main, RR, equal], where: {risk1: 0.2, risk2: 0.1}}
  "3.2.5": {use: [main, RR, unequal], where: {risk1: 0.5, risk2: 0.5}}
  "3.2.6": {use: [main, RR, unequal], where: {risk1: 0.1, risk2: 0.1}}
  "3.2.7": {use: [main, RR, unequal], where: {risk1: 0.5, risk2: 0.25}}
  "3.2.8": {use: [main, RR, unequal], where: {risk1: 0.25, risk2: 0.5}}
  "3.2.9": {use: [main, RR, unequal], where: {risk1: 0.2, risk2: 0.1}}
  "3.2.10": {use: [main, RR, unequal], where: {risk1: 0.1, risk2: 0.2}}

  "3.3.1": {use: [main, OR, equal], where: {risk1: 0.5, risk2: 0.5}}
  "3.3.2": {use: [main, OR, equal], where: {risk1: 0.1, risk2: 0.1}}
  "3.3.3": {use: [main, OR, equal], where: {risk1: 0.5, risk2: 0.25}}
  "3.3.4": {use: [main, OR, equal], where: {risk1: 0.2, risk2: 0.1}}
  "3.3.5": {use: [main, OR, unequal], where: {risk1: 0.5, risk2: 0.5}}
  "3.3.6": {use: [main, OR, unequal], where: {risk1: 0.1, risk2: 0.1}}
  "3.3.7": {use: [main, OR, unequal], where: {risk1: 0.5, risk2: 0.25}}
  "3.3.8": {use: [main, OR, unequal], where: {risk1: 0.25, risk2: 0.5}}
  "3.3.9": {use: [main, OR, unequal], where: {risk1: 0.2, risk2: 0.1}}
  "3.3.10": {use: [main, OR, unequal], where: {risk1: 0.1, risk2: 0.2}}

  "A.1.1": {use: [moderate, RD, equal], where: {risk1: 0.3, risk2: 0.3}}
  "A.1.2": {use: [moderate, RD, equal], where: {risk1: 0.4, risk2: 0.2}}
  "A.1.3": {use: [moderate, RD, unequal], where: {risk1: 0.3, risk2: 0.3}}
  "A.1.4": {use: [moderate, RD, unequal], where: {risk1: 0.4, risk2: 0.2}}
  "A.1.5": {use: [moderate, RD, unequal], where: {risk1: 0.2, risk2: 0.4}}
  "A.1.6": {use: [moderate, RR, equal], where: {risk1: 0.3, risk2: 0.3}}
  "A.1.7": {use: [moderate, RR, equal], where: {risk1: 0.4, risk2: 0.2}}
  "A.1.8": {use: [moderate, RR, unequal], where: {risk1: 0.3, risk2: 0.3}}
  "A.1.9": {use: [moderate, RR, unequal], where: {risk1: 0.4, risk2: 0.2}}
  "A.1.10": {use: [moderate, RR, unequal], where: {risk1: 0.2, risk2: 0.4}}
  "A.1.11": {use: [moderate, OR, equal], where: {risk1: 0.3, risk2: 0.3}}
  "A.1.12": {use: [moderate, OR, equal], where: {risk1: 0.4, risk2: 0.2}}
  "A.1.13": {use: [moderate, OR, unequal], where: {risk1: 0.3, risk2: 0.3}}
  "A.1.14": {use: [moderate, OR, unequal], where: {risk1: 0.4, risk2: 0.2}}
  "A.1.15": {use: [moderate, OR, unequal], where: {risk1: 0.2, risk2: 0.4}}

  "A.2.1": {use: [rmse, RD], where: {risk1: 0.5, risk2: 0.5}}
  "A.2.2": {use: [rmse, RD], where: {risk1: 0.3, risk2: 0.3}}
  "A.2.3": {use: [rmse, RD], where: {risk1: 0.1, risk2: 0.1}}
  "A.2.4": {use: [rmse, RR], where: {risk1: 0.5, risk2: 0.5}}
  "A.2.5": {use: [rmse, RR], where: {risk1: 0.3, risk2: 0.3}}
  "A.2.6": {use: [rmse, RR], where: {risk1: 0.1, risk2: 0.1}}
  "A.2.7": {use: [rmse, OR], where: {risk1: 0.5, risk2: 0.5}}
  "A.2.8": {use: [rmse, OR], where: {risk1: 0.3, risk2: 0.3}}
  "A.2.9": {use: [rmse, OR], where: {risk1: 0.1, risk2: 0.1}}
