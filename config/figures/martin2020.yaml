# The figures of Martin (2020), by their numbers in the thesis. docs/figures.md explains the format.

labels:
  k: {title: "Number of studies, k", symbol: k}
  tau2: {title: τ²}
  baseline_variance: {title: baseline variance}
  risk:
    title: risks
    levels:
      very_rare_up: very rare events (p₀ < p₁)
      rare_up: rare events (p₀ < p₁)
      common_up: common events (p₀ < p₁)
      rare_null: rare events (p₀ = p₁)
      very_rare_down: very rare events (p₀ > p₁)
      rare_down: rare events (p₀ > p₁)
      common_down: common events (p₀ > p₁)
  sizes:
    title: study sizes
    levels:
      small: small studies
      small_to_medium: small-to-medium studies
      medium: medium studies
      small_and_large: mixed small and large studies
      large: large studies
  event_dist: {title: count distribution, levels: {binomial: binomial, poisson: Poisson}}
  size_dist: {title: size distribution, levels: {uniform: uniform, normal: normal, chisq: chi-squared}}
  interval:
    levels: {wald: Wald interval, t: t interval, hksj: HKSJ interval, mkh: mKH interval, model: model-based interval}

metrics:
  tau2_bias: {title: mean bias of τ², reference: 0}
  tau2_median_bias: {title: median bias of τ², reference: 0}
  tau2_mse: {title: MSE of τ², reference: 0, scale: sqrt}
  tau2_median_se: {title: median squared error of τ², reference: 0, scale: sqrt}
  tau2_zero:
    {title: zero estimates of τ², percent: true, limits: [-0.04, 1.04], note: An estimate under 10⁻⁵ counts as zero.}
  taup2_bias: {title: mean bias of τₚ², reference: 0, note: &taup2 "τₚ² is the variance of the probability that an event falls in the treatment arm."}
  taup2_mse: {title: MSE of τₚ², reference: 0, note: *taup2}
  theta_bias: {title: mean bias of log RR, reference: 0}
  theta_mse: {title: MSE of log RR, reference: 0, scale: sqrt}
  coverage:
    title: coverage
    percent: true
    reference: 0.95
    limits: all
    note: The nominal level is 95%, and a failed fit counts as a miss.
  power:
    limits: all
    note: The thesis calls this power, though it is not the power of a test. A failed fit counts as a miss.
  error_mean: {title: mean interval error, reference: 1, note: &error "An interval's error is its width over that of the Wald interval at the true τ²."}
  error_var: {title: variance of interval error, reference: 0, scale: sqrt, note: *error}

defaults:
  where: {baseline_variance: 0.1, event_dist: binomial, size_dist: uniform, correction: constant}

templates:
  # Layouts
  against_k:
    x: k
    x_scale: log
    dodge: true
    columns: tau2
    where: {tau2: [0, 0.4, 1]}
    annotate: {column: mean_i2, text: "mean I² {:.0f}%"}
    hide:
      - where: {method: PMRM, risk: [very_rare_up, very_rare_down], k: 5}
        note: &skipped "PMRM is left out where the thesis did not fit it: very rare events at k = 5, and at k = 10 for mixed small and large studies."
      - where: {method: PMRM, risk: [very_rare_up, very_rare_down], k: 10, sizes: small_and_large}
        note: *skipped
  by_size:
    use: against_k
    rows: sizes
    where: {sizes: [small, small_and_large, large]}
    title: "{metric} with {risk}"
    caption: >-
      Rows show {sizes}; columns show a true τ² of {tau2}. Counts are {event_dist}, varying study sizes are
      {size_dist}, the baseline variance is {baseline_variance} and the continuity correction is {correction}.
  by_interval:
    use: against_k
    rows: interval
    share_y: all
    where: {interval: [wald, t, hksj, mkh]}
    title: "{metric} with {risk} in {sizes}"
    caption: >-
      Rows show the {interval} for the log risk ratio; columns show a true τ² of {tau2}. Counts are {event_dist},
      varying study sizes are {size_dist}, the baseline variance is {baseline_variance} and the continuity
      correction is {correction}.

  nested:
    use: [overview, redrawn]
    kind: nested_loop
    rows: risk
    loops: [sizes, tau2, k]
    over: [baseline_variance, event_dist, size_dist]
    axis: {limits: all}
    title: Nested-loop plot of {metric}
    caption: >-
      The steps go through every study size, τ² and k of the run. Each is the median over the run's baseline
      variances, count distributions and size distributions.
    where: {method: [DL, SJ, REML, PMRM, CLMRM, MH]}
  best:
    use: overview
    kind: best_method
    rows: [risk, sizes]
    columns: [tau2, k]
    over: [baseline_variance, event_dist, size_dist]
    title: "The best method in each scenario, by {metric}"
    caption: The best method is the one nearest to the ideal value, among all the methods of the run.
  zipper:
    group: overview
    chapter: The whole grid
    kind: zipper
    columns: method
    axis: {title: confidence limits less the true log RR}
    where:
      {metric: coverage, interval: wald, method: [DL, SJ, REML, PMRM, CLMRM, MH],
       risk: rare_up, sizes: small_and_large, tau2: 0.4, k: 20}
    caption: >-
      A lopsided zip shows bias, and an even one that opens too early shows intervals that are too short.
      The data have {risk}, {sizes}, τ² = {tau2} and k = {k}, with the other settings of Chapter 8.

  # Parts of the thesis
  ch8: {group: chapter_8, chapter: Chapter 8}
  app: {group: appendix_e, chapter: Appendix E}
  overview:
    group: overview
    chapter: The whole grid
    where: {baseline_variance: null, event_dist: null, size_dist: null}
    note: The continuity correction is {correction}.

  # Departures from the settings of Chapter 8
  whole:
    title: "{metric} with {risk}, outliers included"
    axis: {scale: symlog, limits: all}
  other_tau2: {title: "{metric} with {risk}, other values of τ²", where: {tau2: [0.2, 0.6, 0.8]}}
  other_sizes: {title: "{metric} with {risk}, other study sizes", where: {sizes: [small_to_medium, medium]}}
  baseline: {title: "{metric} with {risk}, baseline variance 3", where: {baseline_variance: 3}}
  poisson: {title: "{metric} with {risk}, Poisson counts", where: {event_dist: poisson}}
  normal: {title: "{metric} with {risk}, normal study sizes", where: {size_dist: normal}}
  chisq: {title: "{metric} with {risk}, chi-squared study sizes", where: {size_dist: chisq}}
  redrawn:
    note: With common events, redrawing risks above 1 moves the effects away from the nominal values that fits are scored against.
  conditional: {where: {method: [CO1, CO2, CO3, CO4]}}
  reciprocal: {title: "{metric} with {risk}, reciprocal correction", where: {correction: reciprocal}}

figures:
  "8.1": {use: [ch8, by_size], where: {metric: tau2_bias, risk: very_rare_up}}
  "8.2": {use: [ch8, by_size], where: {metric: tau2_bias, risk: rare_up}}
  "8.3": {use: [ch8, by_size], where: {metric: tau2_mse, risk: very_rare_up}}
  "8.4": {use: [ch8, by_size], where: {metric: tau2_mse, risk: rare_up}}
  "8.5": {use: [ch8, by_size], where: {metric: tau2_zero, risk: very_rare_up}}
  "8.6": {use: [ch8, by_size], where: {metric: tau2_zero, risk: rare_up}}
  "8.7": {use: [ch8, by_size], where: {metric: theta_bias, risk: very_rare_up}}
  "8.8": {use: [ch8, by_size], where: {metric: theta_bias, risk: rare_up}}
  "8.9": {use: [ch8, by_size], where: {metric: theta_mse, risk: very_rare_up}}
  "8.10": {use: [ch8, by_size], where: {metric: theta_mse, risk: rare_up}}
  "8.11": {use: [ch8, by_interval], where: {metric: coverage, risk: very_rare_up, sizes: medium}}
  "8.12": {use: [ch8, by_interval], where: {metric: coverage, risk: rare_up, sizes: medium}}
  "8.13": {use: [ch8, by_interval], where: {metric: coverage, risk: very_rare_up, sizes: small_and_large}}
  "8.14": {use: [ch8, by_interval], where: {metric: coverage, risk: rare_up, sizes: small_and_large}}

  # E.1 Bias of τ²
  "E.1": {use: [app, by_size, whole], where: {metric: tau2_bias, risk: very_rare_up}}
  "E.2": {use: [app, by_size, other_tau2], where: {metric: tau2_bias, risk: very_rare_up}}
  "E.3": {use: [app, by_size, other_tau2], where: {metric: tau2_bias, risk: rare_up}}
  "E.4": {use: [app, by_size, other_sizes], where: {metric: tau2_bias, risk: very_rare_up}}
  "E.5": {use: [app, by_size, other_sizes], where: {metric: tau2_bias, risk: rare_up}}
  "E.6": {use: [app, by_size, baseline], where: {metric: tau2_bias, risk: very_rare_up}}
  "E.7": {use: [app, by_size, baseline], where: {metric: tau2_bias, risk: rare_up}}
  "E.8": {use: [app, by_size], where: {metric: tau2_bias, risk: very_rare_down}}
  "E.9": {use: [app, by_size], where: {metric: tau2_bias, risk: rare_down}}
  "E.10": {use: [app, by_size], where: {metric: tau2_bias, risk: rare_null}}
  "E.11": {use: [app, by_size, redrawn], where: {metric: tau2_bias, risk: common_up}}
  "E.12": {use: [app, by_size, redrawn], where: {metric: tau2_bias, risk: common_down}}
  "E.13": {use: [app, by_size, poisson], where: {metric: tau2_bias, risk: very_rare_up}}
  "E.14": {use: [app, by_size, poisson], where: {metric: tau2_bias, risk: rare_up}}
  "E.15": {use: [app, by_size, normal], where: {metric: tau2_bias, risk: very_rare_up}}
  "E.16": {use: [app, by_size, normal], where: {metric: tau2_bias, risk: rare_up}}
  "E.17": {use: [app, by_size, chisq], where: {metric: tau2_bias, risk: very_rare_up}}
  "E.18": {use: [app, by_size, chisq], where: {metric: tau2_bias, risk: rare_up}}
  "E.19": {use: [app, by_size, reciprocal], where: {metric: tau2_bias, risk: very_rare_up}}
  "E.20": {use: [app, by_size, reciprocal], where: {metric: tau2_bias, risk: rare_up}}

  # E.2 Mean squared error of τ²
  "E.21": {use: [app, by_size, whole], where: {metric: tau2_mse, risk: very_rare_up}}
  "E.22": {use: [app, by_size, other_tau2], where: {metric: tau2_mse, risk: very_rare_up}}
  "E.23": {use: [app, by_size, other_tau2], where: {metric: tau2_mse, risk: rare_up}}
  "E.24": {use: [app, by_size, other_sizes], where: {metric: tau2_mse, risk: very_rare_up}}
  "E.25": {use: [app, by_size, other_sizes], where: {metric: tau2_mse, risk: rare_up}}
  "E.26": {use: [app, by_size, baseline], where: {metric: tau2_mse, risk: very_rare_up}}
  "E.27": {use: [app, by_size, baseline], where: {metric: tau2_mse, risk: rare_up}}
  "E.28": {use: [app, by_size], where: {metric: tau2_mse, risk: very_rare_down}}
  "E.29": {use: [app, by_size], where: {metric: tau2_mse, risk: rare_down}}
  "E.30": {use: [app, by_size], where: {metric: tau2_mse, risk: rare_null}}
  "E.31": {use: [app, by_size, redrawn], where: {metric: tau2_mse, risk: common_up}}
  "E.32": {use: [app, by_size, redrawn], where: {metric: tau2_mse, risk: common_down}}
  "E.33": {use: [app, by_size, poisson], where: {metric: tau2_mse, risk: very_rare_up}}
  "E.34": {use: [app, by_size, poisson], where: {metric: tau2_mse, risk: rare_up}}
  "E.35": {use: [app, by_size, normal], where: {metric: tau2_mse, risk: very_rare_up}}
  "E.36": {use: [app, by_size, normal], where: {metric: tau2_mse, risk: rare_up}}
  "E.37": {use: [app, by_size, chisq], where: {metric: tau2_mse, risk: very_rare_up}}
  "E.38": {use: [app, by_size, chisq], where: {metric: tau2_mse, risk: rare_up}}
  "E.39": {use: [app, by_size, reciprocal], where: {metric: tau2_mse, risk: very_rare_up}}
  "E.40": {use: [app, by_size, reciprocal], where: {metric: tau2_mse, risk: rare_up}}

  # E.3 Zero estimates of τ²
  "E.41": {use: [app, by_size, other_tau2], where: {metric: tau2_zero, risk: very_rare_up}}
  "E.42": {use: [app, by_size, other_tau2], where: {metric: tau2_zero, risk: rare_up}}
  "E.43": {use: [app, by_size, other_sizes], where: {metric: tau2_zero, risk: very_rare_up}}
  "E.44": {use: [app, by_size, other_sizes], where: {metric: tau2_zero, risk: rare_up}}
  "E.45": {use: [app, by_size, baseline], where: {metric: tau2_zero, risk: very_rare_up}}
  "E.46": {use: [app, by_size, baseline], where: {metric: tau2_zero, risk: rare_up}}
  "E.47": {use: [app, by_size], where: {metric: tau2_zero, risk: very_rare_down}}
  "E.48": {use: [app, by_size], where: {metric: tau2_zero, risk: rare_down}}
  "E.49": {use: [app, by_size], where: {metric: tau2_zero, risk: rare_null}}
  "E.50": {use: [app, by_size, redrawn], where: {metric: tau2_zero, risk: common_up}}
  "E.51": {use: [app, by_size, redrawn], where: {metric: tau2_zero, risk: common_down}}
  "E.52": {use: [app, by_size, poisson], where: {metric: tau2_zero, risk: very_rare_up}}
  "E.53": {use: [app, by_size, poisson], where: {metric: tau2_zero, risk: rare_up}}
  "E.54": {use: [app, by_size, normal], where: {metric: tau2_zero, risk: very_rare_up}}
  "E.55": {use: [app, by_size, normal], where: {metric: tau2_zero, risk: rare_up}}
  "E.56": {use: [app, by_size, chisq], where: {metric: tau2_zero, risk: very_rare_up}}
  "E.57": {use: [app, by_size, chisq], where: {metric: tau2_zero, risk: rare_up}}
  "E.58": {use: [app, by_size, reciprocal], where: {metric: tau2_zero, risk: very_rare_up}}
  "E.59": {use: [app, by_size, reciprocal], where: {metric: tau2_zero, risk: rare_up}}

  # E.4 and E.5 Medians
  "E.60": {use: [app, by_size], where: {metric: tau2_median_bias, risk: very_rare_up}}
  "E.61": {use: [app, by_size], where: {metric: tau2_median_bias, risk: rare_up}}
  "E.62": {use: [app, by_size, redrawn], where: {metric: tau2_median_bias, risk: common_up}}
  "E.63": {use: [app, by_size], where: {metric: tau2_median_se, risk: very_rare_up}}
  "E.64": {use: [app, by_size], where: {metric: tau2_median_se, risk: rare_up}}
  "E.65": {use: [app, by_size, redrawn], where: {metric: tau2_median_se, risk: common_up}}

  # E.6 The conditional methods' own parameter
  "E.66": {use: [app, by_size, conditional], where: {metric: taup2_bias, risk: very_rare_up}}
  "E.67": {use: [app, by_size, conditional], where: {metric: taup2_bias, risk: very_rare_down}}
  "E.68": {use: [app, by_size, conditional], where: {metric: taup2_bias, risk: rare_up}}
  "E.69": {use: [app, by_size, conditional], where: {metric: taup2_bias, risk: rare_down}}
  "E.70": {use: [app, by_size, conditional], where: {metric: taup2_bias, risk: rare_null}}
  "E.71": {use: [app, by_size, conditional, redrawn], where: {metric: taup2_bias, risk: common_up}}
  "E.72": {use: [app, by_size, conditional, redrawn], where: {metric: taup2_bias, risk: common_down}}
  "E.73": {use: [app, by_size, conditional], where: {metric: taup2_mse, risk: very_rare_up}}
  "E.74": {use: [app, by_size, conditional], where: {metric: taup2_mse, risk: very_rare_down}}
  "E.75": {use: [app, by_size, conditional], where: {metric: taup2_mse, risk: rare_up}}
  "E.76": {use: [app, by_size, conditional], where: {metric: taup2_mse, risk: rare_down}}
  "E.77": {use: [app, by_size, conditional], where: {metric: taup2_mse, risk: rare_null}}
  "E.78": {use: [app, by_size, conditional, redrawn], where: {metric: taup2_mse, risk: common_up}}
  "E.79": {use: [app, by_size, conditional, redrawn], where: {metric: taup2_mse, risk: common_down}}

  # E.7 Bias of the log risk ratio
  "E.80": {use: [app, by_size, other_tau2], where: {metric: theta_bias, risk: very_rare_up}}
  "E.81": {use: [app, by_size, other_tau2], where: {metric: theta_bias, risk: rare_up}}
  "E.82": {use: [app, by_size, other_sizes], where: {metric: theta_bias, risk: very_rare_up}}
  "E.83": {use: [app, by_size, other_sizes], where: {metric: theta_bias, risk: rare_up}}
  "E.84": {use: [app, by_size, baseline], where: {metric: theta_bias, risk: very_rare_up}}
  "E.85": {use: [app, by_size, baseline], where: {metric: theta_bias, risk: rare_up}}
  "E.86": {use: [app, by_size], where: {metric: theta_bias, risk: very_rare_down}}
  "E.87": {use: [app, by_size], where: {metric: theta_bias, risk: rare_down}}
  "E.88": {use: [app, by_size], where: {metric: theta_bias, risk: rare_null}}
  "E.89": {use: [app, by_size, redrawn], where: {metric: theta_bias, risk: common_up}}
  "E.90": {use: [app, by_size, redrawn], where: {metric: theta_bias, risk: common_down}}
  "E.91": {use: [app, by_size, poisson], where: {metric: theta_bias, risk: very_rare_up}}
  "E.92": {use: [app, by_size, poisson], where: {metric: theta_bias, risk: rare_up}}
  "E.93": {use: [app, by_size, normal], where: {metric: theta_bias, risk: very_rare_up}}
  "E.94": {use: [app, by_size, normal], where: {metric: theta_bias, risk: rare_up}}
  "E.95": {use: [app, by_size, chisq], where: {metric: theta_bias, risk: very_rare_up}}
  "E.96": {use: [app, by_size, chisq], where: {metric: theta_bias, risk: rare_up}}
  "E.97": {use: [app, by_size, reciprocal], where: {metric: theta_bias, risk: very_rare_up}}
  "E.98": {use: [app, by_size, reciprocal], where: {metric: theta_bias, risk: rare_up}}

  # E.8 Mean squared error of the log risk ratio
  "E.99": {use: [app, by_size, whole], where: {metric: theta_mse, risk: very_rare_up}}
  "E.100": {use: [app, by_size, other_tau2], where: {metric: theta_mse, risk: very_rare_up}}
  "E.101": {use: [app, by_size, other_tau2], where: {metric: theta_mse, risk: rare_up}}
  "E.102": {use: [app, by_size, other_sizes], where: {metric: theta_mse, risk: very_rare_up}}
  "E.103": {use: [app, by_size, other_sizes], where: {metric: theta_mse, risk: rare_up}}
  "E.104": {use: [app, by_size, baseline], where: {metric: theta_mse, risk: very_rare_up}}
  "E.105": {use: [app, by_size, baseline], where: {metric: theta_mse, risk: rare_up}}
  "E.106": {use: [app, by_size], where: {metric: theta_mse, risk: very_rare_down}}
  "E.107": {use: [app, by_size], where: {metric: theta_mse, risk: rare_down}}
  "E.108": {use: [app, by_size], where: {metric: theta_mse, risk: rare_null}}
  "E.109": {use: [app, by_size, redrawn], where: {metric: theta_mse, risk: common_up}}
  "E.110": {use: [app, by_size, redrawn], where: {metric: theta_mse, risk: common_down}}
  "E.111": {use: [app, by_size, poisson], where: {metric: theta_mse, risk: very_rare_up}}
  "E.112": {use: [app, by_size, poisson], where: {metric: theta_mse, risk: rare_up}}
  "E.113": {use: [app, by_size, normal], where: {metric: theta_mse, risk: very_rare_up}}
  "E.114": {use: [app, by_size, normal], where: {metric: theta_mse, risk: rare_up}}
  "E.115": {use: [app, by_size, chisq], where: {metric: theta_mse, risk: very_rare_up}}
  "E.116": {use: [app, by_size, chisq], where: {metric: theta_mse, risk: rare_up}}
  "E.117": {use: [app, by_size, reciprocal], where: {metric: theta_mse, risk: very_rare_up}}
  "E.118": {use: [app, by_size, reciprocal], where: {metric: theta_mse, risk: rare_up}}

  # E.9 Coverage
  "E.119": {use: [app, by_interval], where: {metric: coverage, risk: rare_up, sizes: small}}
  "E.120": {use: [app, by_interval], where: {metric: coverage, risk: rare_up, sizes: small_to_medium}}
  "E.121": {use: [app, by_interval], where: {metric: coverage, risk: rare_up, sizes: large}}
  "E.122": {use: [app, by_interval], where: {metric: coverage, risk: very_rare_up, sizes: small}}
  "E.123": {use: [app, by_interval], where: {metric: coverage, risk: very_rare_up, sizes: small_to_medium}}
  "E.124": {use: [app, by_interval], where: {metric: coverage, risk: very_rare_up, sizes: large}}
  "E.125": {use: [app, by_interval, redrawn], where: {metric: coverage, risk: common_up, sizes: medium}}
  "E.126": {use: [app, by_interval, redrawn], where: {metric: coverage, risk: common_up, sizes: small_and_large}}

  # E.10 and E.11 Power and error
  "E.127": {use: [app, by_interval], where: {metric: power, risk: very_rare_up, sizes: medium}}
  "E.128": {use: [app, by_interval], where: {metric: power, risk: rare_up, sizes: medium}}
  "E.129": {use: [app, by_interval], where: {metric: power, risk: very_rare_up, sizes: small_and_large}}
  "E.130": {use: [app, by_interval], where: {metric: power, risk: rare_up, sizes: small_and_large}}
  "E.131": {use: [app, by_interval], where: {metric: error_mean, risk: very_rare_up, sizes: medium}}
  "E.132": {use: [app, by_interval], where: {metric: error_mean, risk: rare_up, sizes: medium}}
  "E.133": {use: [app, by_interval], where: {metric: error_mean, risk: very_rare_up, sizes: small_and_large}}
  "E.134": {use: [app, by_interval], where: {metric: error_mean, risk: rare_up, sizes: small_and_large}}
  "E.135": {use: [app, by_interval], where: {metric: error_var, risk: very_rare_up, sizes: medium}}
  "E.136": {use: [app, by_interval], where: {metric: error_var, risk: rare_up, sizes: medium}}
  "E.137": {use: [app, by_interval], where: {metric: error_var, risk: very_rare_up, sizes: small_and_large}}
  "E.138": {use: [app, by_interval], where: {metric: error_var, risk: rare_up, sizes: small_and_large}}

  # Views that the thesis lacked
  nested_tau2_bias: {use: nested, where: {metric: tau2_bias}, axis: {limits: [-1.15, 1.15]}}
  nested_tau2_mse: {use: nested, where: {metric: tau2_mse}, axis: {limits: [-0.005, 2.5]}}
  nested_theta_bias: {use: nested, where: {metric: theta_bias}, axis: {limits: robust}}
  nested_coverage:
    use: nested
    title: Nested-loop plot of coverage of the {interval}
    loops: [sizes, k, tau2]
    where: {metric: coverage, interval: wald}
  best_tau2_bias: {use: best, where: {metric: tau2_bias}}
  best_tau2_mse: {use: best, where: {metric: tau2_mse}}
  best_theta_bias: {use: best, where: {metric: theta_bias}}
  best_theta_mse: {use: best, where: {metric: theta_mse}}
  best_coverage:
    use: best
    title: The best method in each scenario, by coverage of the {interval}
    where: {metric: coverage, interval: wald}
  zipper_risk:
    use: [zipper, redrawn]
    title: Zipper plots of the {interval} as events get rarer
    rows: risk
    where: {risk: [common_up, rare_up, very_rare_up]}
  zipper_k:
    use: zipper
    title: Zipper plots of the {interval} as studies accumulate
    rows: k
    where: {k: [5, 20, 100]}
  zipper_interval:
    use: zipper
    title: Zipper plots of each interval with {risk}
    rows: interval
    where: {interval: [wald, hksj, mkh, model]}
  drivers:
    use: overview
    kind: drivers
    title: The share of each method's error that each design factor explains (%)
    caption: Coverage is that of the {interval}.
    loops: [risk, sizes, tau2, k, baseline_variance, event_dist, size_dist]
    where: {metric: [tau2_mse, theta_mse, coverage], interval: [null, wald]}
