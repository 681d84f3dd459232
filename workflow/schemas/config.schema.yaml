$schema: https://json-schema.org/draft/2020-12/schema
description: The settings of a run. Each companion study adds one key, with a schema of its own.
type: object
additionalProperties: false
required: [name, targets, seed, replicates, design, methods, intervals, corrections, convention]
properties:
  name:
    description: Names the run's folders, results/<name> and reports/<name>.
    type: string
    pattern: ^(?!published$)[A-Za-z0-9][A-Za-z0-9_.-]*$
  targets:
    description: The studies that a run builds when none is named on the command line.
    $ref: "#/$defs/levels"
    items: {type: string}
  seed:
    description: The master seed.
    type: integer
    minimum: 0
  replicates: &replicates
    description: Simulated meta-analyses in each cell.
    type: integer
    minimum: 1
    maximum: 1000000
  batches: &batches
    description: How many times `replicates` are drawn in each cell. Raising it keeps those done.
    type: integer
    minimum: 1
    maximum: 1000
  design:
    description: The levels of each factor. Every combination is a cell.
    type: object
    additionalProperties: false
    required: [risk, sizes, tau2, k, baseline_variance, event_dist, size_dist]
    properties:
      risk:
        description: The pair of risks; "up" means that treatment raises the risk.
        $ref: "#/$defs/levels"
        items:
          enum: [very_rare_up, rare_up, common_up, rare_null, very_rare_down, rare_down, common_down]
      sizes:
        description: The class of study sizes.
        $ref: "#/$defs/levels"
        items: {enum: [small, small_to_medium, medium, small_and_large, large]}
      tau2:
        description: The variance of the true effects.
        $ref: "#/$defs/levels"
        items: {type: number, minimum: 0, maximum: 25}
      k:
        description: The number of studies.
        $ref: "#/$defs/levels"
        items: {type: integer, minimum: 2, maximum: 1000}
      baseline_variance:
        description: The variance of the log risk in the control arms.
        $ref: "#/$defs/levels"
        items: {type: number, minimum: 0, maximum: 10}
      event_dist:
        description: The distribution of the event counts.
        $ref: "#/$defs/levels"
        items: {enum: [binomial, poisson, beta_binomial]}
      size_dist:
        description: The distribution of the study sizes, where they vary.
        $ref: "#/$defs/levels"
        items: {enum: [uniform, normal, chisq]}
      theta:
        description: The mean effect, in place of the risk pair's.
        $ref: "#/$defs/levels"
        items: {type: number, minimum: -5, maximum: 5}
      arm_ratio:
        description: The size of the treatment arm over that of the control arm.
        $ref: "#/$defs/levels"
        items: {type: number, minimum: 0.01, maximum: 100}
      measure:
        description: The scale on which effects are drawn and analysed.
        $ref: "#/$defs/levels"
        items: {enum: [RR, OR]}
      effect_share:
        description: The share of the random effect that falls on the treatment arm.
        $ref: "#/$defs/levels"
        items: {type: number, minimum: 0, maximum: 1}
      rho:
        description: The intra-class correlation of beta_binomial counts.
        $ref: "#/$defs/levels"
        items: {type: number, minimum: 0, exclusiveMaximum: 1}
    if: {properties: {event_dist: {type: array, contains: {const: beta_binomial}}}}
    then: {required: [rho]}
  small_size:
    description: Participants in an arm of a small study.
    type: integer
    minimum: 2
    maximum: 100
  methods: &methods
    description: The estimators, in any letter case.
    $ref: "#/$defs/levels"
    items: {type: string}
  intervals: &intervals
    description: The confidence intervals to score.
    $ref: "#/$defs/levels"
    items: {enum: [wald, t, hksj, mkh, model]}
  corrections: &corrections
    description: The continuity corrections to compare.
    $ref: "#/$defs/levels"
    items:
      enum: [constant, half, thesis, always, zero-cell, reciprocal, treatment-arm, empirical,
             double-zero, double-zero-cell, drop, none]
  convention: &convention
    description: Compute what the thesis computed, or what metafor would.
    enum: [thesis, standard]
  options: &options
    description: Further options of every fit, as in the library. The registry adds the methods' parameters.
    type: object
    additionalProperties: false
    properties:
      level: {type: number}
      drop_double_zero: {type: boolean}
      variances: {type: string}
  solvers: &solvers
    description: Iterate to convergence, or as the thesis's code did, or do both on the same data.
    enum: [converged, as-run, both]
  keep_fits:
    description: Keep each replicate's fit in results/ once it is scored.
    type: boolean
  publish_any_replicates:
    description: Publish a run of the full design even if it has fewer replicates than it should.
    type: boolean
  figures:
    description: The groups of the thesis's figure catalogue to draw.
    type: array
    uniqueItems: true
    items: {enum: [chapter_8, appendix_e, overview]}
  plugins:
    description: Python and R files of your own, relative to the working directory.
    type: array
    items: {type: string}
  depends_on: &depends_on
    description: Data files and folders that the plug-ins read, so that an edit to one reruns them.
    type: array
    items: {type: string}
  metrics: &metrics
    description: Metrics to add, ours or plug-ins'.
    type: array
    uniqueItems: true
    items: {type: string}
  studies:
    description: Studies of your own, by name.
    type: object
    propertyNames: {type: string, pattern: "^[A-Za-z0-9][A-Za-z0-9_-]*$"}
    additionalProperties:
      type: object
      additionalProperties: false
      required: [generator, design, methods]
      properties:
        title: {description: Heads the study's page., type: string, minLength: 1}
        generator: {description: A plug-in's generator or a built-in one., type: string}
        design:
          description: A grid with the levels of each of the generator's factors, or a list of grids.
          type: [object, array]
          minItems: 1
          items: {$ref: "#/$defs/grid"}
          if: {type: object}
          then: {$ref: "#/$defs/grid"}
        measure: {type: string}
        replicates: *replicates
        batches: *batches
        methods:
          description: The estimators, each a name or a name with the values of its parameters.
          $ref: "#/$defs/levels"
          items: {$ref: "#/$defs/method"}
        metrics: *metrics
        compare_with:
          description: The method from which paired differences are taken.
          $ref: "#/$defs/method"
        figures: {description: A catalogue of figures in place of the default ones., type: string}
        depends_on: *depends_on
        intervals: *intervals
        corrections: *corrections
        convention: *convention
        options: *options
        solvers: *solvers
$defs:
  levels: {type: array, minItems: 1, uniqueItems: true}
  grid:
    type: object
    minProperties: 1
    propertyNames: {type: string, pattern: "^[A-Za-z_][A-Za-z0-9_]*$"}
    additionalProperties:
      $ref: "#/$defs/levels"
      items: {type: [number, string, boolean]}
  method:
    type: [string, object]
    minProperties: 1
    maxProperties: 1
    additionalProperties:
      type: object
      additionalProperties:
        type: [array, number, string, boolean]
        minItems: 1
        uniqueItems: true
        items: {type: [number, string, boolean]}
