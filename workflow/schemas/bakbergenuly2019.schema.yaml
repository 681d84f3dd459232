$schema: https://json-schema.org/draft/2020-12/schema
description: The simulation of Bakbergenuly, Hoaglin and Kulinskaya (2019).
type: object
additionalProperties: false
required: [replicates, design, methods, correction]
properties:
  batches: {type: integer, minimum: 1, maximum: 1000}
  replicates:
    description: Simulated meta-analyses in each cell.
    type: integer
    minimum: 1
    maximum: 1000000
  design:
    description: The levels of each factor. Every combination is a cell.
    type: object
    additionalProperties: false
    required: [restriction, control_risk, tau2, k, trial_size, theta]
    properties:
      restriction:
        description: How a trial's effect is kept from giving a risk above 1.
        $ref: "#/$defs/levels"
        items: {enum: [point_mass, truncation]}
      control_risk:
        description: The risk in the control arms.
        $ref: "#/$defs/levels"
        items: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
      tau2:
        description: The variance of the log risk ratios before the restriction.
        $ref: "#/$defs/levels"
        items: {type: number, exclusiveMinimum: 0, maximum: 25}
      k:
        description: The number of studies.
        $ref: "#/$defs/levels"
        items: {type: integer, minimum: 2, maximum: 1000}
      trial_size:
        description: The number of patients in both arms together; the paper's n.
        $ref: "#/$defs/levels"
        items: {type: integer, minimum: 2, maximum: 1000000}
      theta:
        description: The mean of the log risk ratios before the restriction.
        $ref: "#/$defs/levels"
        items: {type: number, minimum: -5, maximum: 5}
  methods:
    description: The estimators. The beta-binomial ones are scored on the risk ratio alone.
    $ref: "#/$defs/levels"
    items: {type: string}
  correction:
    description: The continuity correction; the supplement's code adds 0.5 in every trial.
    enum: [always, half, zero-cell, reciprocal, treatment-arm, empirical, drop]
$defs:
  levels: {type: array, minItems: 1, uniqueItems: true}
