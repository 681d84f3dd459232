$schema: https://json-schema.org/draft/2020-12/schema
description: Every method on the same simulated meta-analyses, ranked by the interval score.
type: object
additionalProperties: false
required: [half, methods, with_hksj, costly, settings, parts, thesis_grid, design]
properties:
  half:
    description: The half of the real reviews to which the generator was fitted.
    enum: [held_out, tuning]
  methods:
    description: The estimators, by their names in the registry. Plug-ins join them unasked.
    <<: &names {type: array, uniqueItems: true, items: {type: string}}
    minItems: 1
  priors:
    description: The named priors under which RIB also enters.
    <<: *names
  with_hksj:
    description: The methods that also enter with the Hartung-Knapp interval.
    <<: *names
  costly:
    description: The methods that are left off the parts with 30 or 60 trials.
    <<: *names
  settings:
    <<: &levels {type: array, minItems: 1, uniqueItems: true}
    items:
      enum: [realistic, common, no_effect, ratio_2, ratio_5, ratio_10, tau2_half, skewed, one_arm,
             allocation, allocation_60, kuss, jackson, gunhan, beisemann, thesis, beta_binomial,
             bakbergenuly]
  parts:
    description: The simulations that hold the settings, with the meta-analyses in each cell.
    type: object
    additionalProperties: false
    properties:
      reviews: &part
        type: object
        additionalProperties: false
        properties: {replicates: {type: integer, minimum: 2, maximum: 100000}}
      many_trials: *part
      papers: *part
      beisemann: *part
      thesis: *part
      overdispersed: *part
      thesis_grid: *part
      gunhan_check: *part
  thesis_grid:
    description: A random sample of the cells of a design of the thesis's generator.
    type: object
    additionalProperties: false
    properties:
      cells: {type: integer, minimum: 0}
      seed: {type: integer, minimum: 0}
      design:
        type: object
        additionalProperties: false
        properties:
          risk:
            <<: *levels
            items: {enum: [very_rare_up, rare_up, rare_null, very_rare_down, rare_down]}
          sizes:
            <<: *levels
            items: {enum: [small, small_to_medium, medium, small_and_large, large]}
          tau2: &tau2 {<<: *levels, items: {type: number, minimum: 0, maximum: 25}}
          k: &k {<<: *levels, items: {type: integer, minimum: 2, maximum: 1000}}
  design:
    description: For a study of your own. Without `theta` or `tau2`, they follow real reviews.
    type: object
    additionalProperties: false
    properties:
      trials: {<<: *levels, items: {enum: [rare, common]}}
      measure: {<<: *levels, items: {enum: [RR, OR]}}
      k: *k
      theta: {<<: *levels, items: {type: number, minimum: -5, maximum: 5}}
      tau2: *tau2
      effect_share: {<<: *levels, items: {type: number, minimum: 0, maximum: 1}}
      effects: {<<: *levels, items: {enum: [normal, exponential]}}
      low_risk_share: {<<: *levels, items: {type: number, minimum: 0.05, maximum: 0.95}}
