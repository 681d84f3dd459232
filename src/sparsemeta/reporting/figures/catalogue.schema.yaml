$schema: https://json-schema.org/draft/2020-12/schema
description: A catalogue of figures. docs/figures.md explains each key.
type: object
additionalProperties: false
required: [figures]
properties:
  labels:
    type: object
    additionalProperties:
      type: object
      additionalProperties: false
      properties:
        title: {type: string}
        symbol: {type: string}
        levels: {type: object, additionalProperties: {type: string}}
        styles: {type: object, additionalProperties: {$ref: "#/$defs/style"}}
  metrics: {type: object, additionalProperties: {$ref: "#/$defs/axis"}}
  defaults: {$ref: "#/$defs/entry"}
  templates: {type: object, additionalProperties: {$ref: "#/$defs/entry"}}
  figures: {type: object, additionalProperties: {$ref: "#/$defs/entry"}}
$defs:
  names: {type: [string, array, "null"], items: {type: string}}
  where:
    type: object
    additionalProperties:
      type: [string, number, boolean, array, "null"]
      minItems: 1
      items: {type: [string, number, boolean, "null"]}
  range: {type: array, minItems: 2, maxItems: 2, items: {type: number}}
  style:
    type: object
    additionalProperties: false
    properties:
      colour: {type: string, pattern: "^#[0-9A-Fa-f]{6}$"}
      marker: {enum: [o, s, ^, v, D, x, +, <, ">", p, "*", h, none]}
      line: {enum: [solid, dashed, dotted, dashdot, none]}
      filled: {type: boolean}
  axis:
    type: object
    additionalProperties: false
    properties:
      title: {type: string}
      scale: {enum: [linear, log, sqrt, symlog]}
      limits: {anyOf: [{enum: [all, robust]}, {$ref: "#/$defs/range"}]}
      reference: {type: [number, array], items: {type: number}}
      band: {$ref: "#/$defs/range"}
      percent: {type: boolean}
      better: {enum: [lower, higher, nearer, neither]}
      note: {type: string}
  entry:
    type: object
    additionalProperties: false
    properties:
      use: {$ref: "#/$defs/names"}
      kind: {enum: [panels, nested_loop, best_method, drivers, zipper]}
      title: {type: string}
      caption: {type: string}
      note: {type: string}
      chapter: {type: string}
      group: {type: string}
      data: {type: string}
      where: {$ref: "#/$defs/where"}
      x: {type: string}
      x_scale: {enum: [linear, log, category]}
      y: {type: string}
      axis: {$ref: "#/$defs/axis"}
      rows: {$ref: "#/$defs/names"}
      columns: {$ref: "#/$defs/names"}
      wrap: {type: integer, minimum: 1}
      series: {$ref: "#/$defs/names"}
      loops: {$ref: "#/$defs/names"}
      over: {$ref: "#/$defs/names"}
      dodge: {type: boolean}
      share_y: {enum: [row, all, none]}
      error_bars: {type: boolean}
      hide:
        type: array
        items:
          type: object
          additionalProperties: false
          required: [where, note]
          properties:
            where: {$ref: "#/$defs/where"}
            note: {type: string}
      annotate:
        type: [object, "null"]
        additionalProperties: false
        required: [column, text]
        properties:
          column: {type: string}
          text: {type: string, pattern: "^[^{}]*\\{(:[^{}]*)?\\}[^{}]*$"}
