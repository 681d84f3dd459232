$schema: https://json-schema.org/draft/2020-12/schema
description: The extended study, in three parts.
type: object
additionalProperties: false
required: [aims, unfavourable, wishes]
properties:
  aims:
    description: BGLMM against the thesis's methods, fitted in the thesis convention.
    type: object
    additionalProperties: false
    required: [replicates, design, methods]
    properties: &part
      replicates: {type: integer, minimum: 2, maximum: 1000000}
      batches: {type: integer, minimum: 1, maximum: 1000}
      methods:
        description: The estimators, by their names in the registry.
        type: array
        uniqueItems: true
        items: {type: string}
        contains: {const: BGLMM}
      design:
        description: The levels of each factor, as under the top-level `design`.
        type: object
        additionalProperties: false
        required: [risk, sizes, tau2, k]
        properties: &factors
          risk:
            <<: &levels {type: array, minItems: 1, uniqueItems: true}
            items:
              enum: [very_rare_up, rare_up, common_up, rare_null, very_rare_down, rare_down,
                     common_down]
          sizes:
            <<: *levels
            items: {enum: [small, small_to_medium, medium, small_and_large, large]}
          tau2: {<<: *levels, items: {type: number, minimum: 0, maximum: 25}}
          k: {<<: *levels, items: {type: integer, minimum: 2, maximum: 1000}}
          baseline_variance: {<<: *levels, items: {type: number, minimum: 0, maximum: 10}}
          event_dist: {<<: *levels, items: {enum: [binomial, poisson, beta_binomial]}}
          size_dist: {<<: *levels, items: {enum: [uniform, normal, chisq]}}
          theta: {<<: *levels, items: {type: number, minimum: -5, maximum: 5}}
          arm_ratio: {<<: *levels, items: {type: number, minimum: 0.01, maximum: 100}}
          measure: {<<: *levels, items: {enum: [RR, OR]}}
          effect_share: {<<: *levels, items: {type: number, minimum: 0, maximum: 1}}
          rho: {<<: *levels, items: {type: number, minimum: 0, exclusiveMaximum: 1}}
        if: &beta_binomial
          required: [event_dist]
          properties: {event_dist: {type: array, contains: {const: beta_binomial}}}
        then: {required: [rho]}
  unfavourable:
    description: Generators that depart from the one on which BGLMM's priors were chosen.
    type: object
    additionalProperties: false
    required: [replicates, design, methods, variants]
    properties:
      <<: *part
      variants:
        description: Each has a name, and levels that replace the design's.
        <<: *levels
        items:
          type: object
          additionalProperties: false
          required: [variant]
          properties: {<<: *factors, variant: {type: string, minLength: 1}}
          if: *beta_binomial
          then: {required: [rho]}
  wishes:
    description: What the thesis left for future work.
    type: object
    additionalProperties: false
    required: [replicates, design, methods]
    properties: *part
