$schema: https://json-schema.org/draft/2020-12/schema
description: The simulation of Chen, Cai, Hong and Jackson (2016).
type: object
additionalProperties: false
required: [replicates, k, missing, rho_between, blocks]
properties:
  replicates: {type: integer, minimum: 2}
  batches: {type: integer, minimum: 1, maximum: 1000}
  k:
    description: Numbers of studies.
    type: array
    minItems: 1
    items: {type: integer, minimum: 2}
  missing:
    description: The share of studies that lack each outcome. No study lacks both.
    type: array
    minItems: 1
    items: {type: number, minimum: 0, maximum: 0.4}
  rho_between:
    description: Correlations of the two true effects.
    type: array
    minItems: 1
    items: {type: number, minimum: -1, maximum: 1}
  blocks:
    description: Each is crossed with the lists above.
    type: array
    minItems: 1
    items:
      type: object
      additionalProperties: false
      required: [tau2, rho_within]
      properties:
        tau2:
          description: The between-study variance of both outcomes.
          type: array
          minItems: 1
          items: {type: number, minimum: 0}
        rho_within:
          description: Correlations of a study's two errors.
          type: array
          minItems: 1
          items: {type: number, exclusiveMinimum: -1, exclusiveMaximum: 1}
