$schema: https://json-schema.org/draft/2020-12/schema
description: The simulation of Bakbergenuly and Kulinskaya (2017).
type: object
additionalProperties: false
required: [replicates, design, methods, poolings, convention, correction, spot_checks]
properties:
  batches: &batches {type: integer, minimum: 1, maximum: 1000}
  replicates: &replicates
    description: Simulated meta-analyses in each cell.
    type: integer
    minimum: 1
    maximum: 1000000
  design: &design
    description: The levels of each factor. Every combination is a cell.
    type: object
    additionalProperties: false
    required: [control_risk, theta, k, arm_size, rho]
    properties:
      control_risk:
        description: The mean risk in the control arms.
        $ref: "#/$defs/levels"
        items: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
      theta:
        description: The log odds ratio.
        $ref: "#/$defs/levels"
        items: {type: number, minimum: -10, maximum: 10}
      k:
        description: The number of studies.
        $ref: "#/$defs/levels"
        items: {type: integer, minimum: 2, maximum: 1000}
      arm_size:
        description: The mean number of patients in an arm; the paper's n.
        $ref: "#/$defs/levels"
        items: {type: integer, minimum: 5, maximum: 1000000}
      rho:
        description: The intra-class correlation.
        $ref: "#/$defs/levels"
        items: {type: number, minimum: 0, exclusiveMaximum: 1}
  methods:
    description: The estimators of rho, or any other method or plug-in.
    $ref: "#/$defs/levels"
    items: {type: string}
  poolings:
    description: Pooling by inverse variance, by the adjusted Mantel-Haenszel method, or both.
    $ref: "#/$defs/levels"
    items: {enum: [iv, mh]}
  convention:
    description: Compute what the paper computed, or use each trial's own a_j.
    enum: [thesis, standard]
  correction:
    description: The continuity correction; `half` adds 0.5 to tables with an empty cell.
    enum: [half, always, zero-cell, reciprocal, treatment-arm, empirical, drop]
  spot_checks:
    description: A second grid, pooled both ways, that only the scorecard reads; null for none.
    type: [object, "null"]
    additionalProperties: false
    required: [replicates, design]
    properties:
      replicates: *replicates
      batches: *batches
      design: *design
$defs:
  levels: {type: array, minItems: 1, uniqueItems: true}
