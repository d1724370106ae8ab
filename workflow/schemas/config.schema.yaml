$schema: https://json-schema.org/draft/2020-12/schema
description: The study's configuration. Names of variants and codes are checked in qrdeblur.study.config.
type: object
additionalProperties: false
required:
  [seed, realisations, catalogue, pixels_per_module, degradation, flow, deblur, threshold, smoothing, variants,
   panels, table, examples, frontier, survey, full, sensitivity, methods, pictures]
properties:
  seed: { type: integer, minimum: 0 }
  realisations: { $ref: "#/$defs/count" }
  catalogue: { type: string }
  pixels_per_module: { type: integer, minimum: 3, maximum: 32 }
  degradation: { $ref: "#/$defs/degradation", required: [motion_angle, border, normalise] }
  flow: { $ref: "#/$defs/flow", required: [beta, sigma, speed_base, time_step, inner_iterations, max_steps] }
  deblur: { $ref: "#/$defs/deblur", required: [lambda1, match_levels, bregman_iterations, bregman_penalty] }
  threshold: { $ref: "#/$defs/threshold", required: [ties] }
  smoothing:
    type: object
    additionalProperties: false
    required: [widths]
    properties:
      widths: { $ref: "#/$defs/positives" }
  variants: { $ref: "#/$defs/names" }
  panels:
    $ref: "#/$defs/list"
    items:
      type: object
      additionalProperties: false
      required: [blur, noise, code, sizes, levels]
      properties:
        blur: { enum: [gaussian, motion] }
        noise: { $ref: "#/$defs/noise" }
        code: { $ref: "#/$defs/count" }
        sizes: { $ref: "#/$defs/list", items: { $ref: "#/$defs/count" } }
        sigmas: { $ref: "#/$defs/positives" }
        levels: { $ref: "#/$defs/list", items: { type: number, minimum: 0 } }
  table:
    type: object
    additionalProperties: false
    required: [rows, noise, variants, lambda1]
    properties:
      rows: { type: string }
      noise: { $ref: "#/$defs/table_noise" }
      variants: { $ref: "#/$defs/names" }
      lambda1: { $ref: "#/$defs/positives" }
  examples:
    type: object
    additionalProperties: false
    required: [gaussian_blur, motion_blur, thresholding]
    properties:
      gaussian_blur: { $ref: "#/$defs/names" }
      motion_blur: { $ref: "#/$defs/names" }
      thresholding: { $ref: "#/$defs/names" }
  frontier:
    type: object
    additionalProperties: false
    required: [blurs, extents, noise, level, realisations, variants, kernel_extent]
    properties:
      blurs: { $ref: "#/$defs/list", items: { enum: [wide_gaussian, defocus, any_motion, shake] } }
      extents: { $ref: "#/$defs/list", items: { $ref: "#/$defs/extent" } }
      noise: { $ref: "#/$defs/noise" }
      level: { type: number, minimum: 0 }
      realisations: { $ref: "#/$defs/count" }
      variants: { $ref: "#/$defs/names" }
      kernel_extent: { $ref: "#/$defs/extent" }
  survey:
    type: object
    additionalProperties: false
    required: [realisations]
    properties:
      realisations: { type: integer, minimum: 0 }
  full:
    type: object
    additionalProperties: false
    required: [variants]
    properties:
      variants: { $ref: "#/$defs/names" }
  sensitivity:
    type: array
    items:
      type: object
      additionalProperties: false
      required: [name]
      properties:
        name: { $ref: "#/$defs/name" }
        degradation: { $ref: "#/$defs/degradation" }
        flow: { $ref: "#/$defs/flow" }
        deblur: { $ref: "#/$defs/deblur" }
        threshold: { $ref: "#/$defs/threshold" }
        table:
          type: object
          additionalProperties: false
          properties:
            noise: { $ref: "#/$defs/table_noise" }
  methods:
    type: array
    items:
      type: object
      additionalProperties: false
      required: [name, file, function]
      properties:
        name: { $ref: "#/$defs/name" }
        file: { type: string }
        function: { type: string }
        input: { enum: [degraded, denoised] }
        settings: { type: object }
  pictures:
    type: object
    additionalProperties: false
    required: [folder, budget]
    properties:
      folder: { type: string }
      budget: { $ref: "#/$defs/positive" }

$defs:
  count: { type: integer, minimum: 1 }
  positive: { type: number, exclusiveMinimum: 0 }
  extent: { type: number, minimum: 0.5, maximum: 8 }
  list: { type: array, minItems: 1, uniqueItems: true }
  positives: { $ref: "#/$defs/list", items: { $ref: "#/$defs/positive" } }
  names: { $ref: "#/$defs/list", items: { type: string } }
  name: { type: string, pattern: "^[A-Za-z][A-Za-z0-9_]*$" }
  noise: { enum: [gaussian, uniform, salt_pepper, speckle] }
  table_noise: { enum: [corrected, printed] }
  degradation:
    type: object
    additionalProperties: false
    properties:
      motion_angle: { type: number }
      border: { enum: [edge, zero] }
      normalise: { enum: [minmax, clip] }
  flow:
    type: object
    additionalProperties: false
    properties:
      beta: { $ref: "#/$defs/positive" }
      sigma: { $ref: "#/$defs/positive" }
      speed_base: { type: number, minimum: 1, maximum: 10 }
      time_step: { type: number, exclusiveMinimum: 0, maximum: 1 }
      inner_iterations: { $ref: "#/$defs/count" }
      max_steps: { $ref: "#/$defs/count" }
  deblur:
    type: object
    additionalProperties: false
    properties:
      lambda1: { $ref: "#/$defs/positive" }
      match_levels: { type: boolean }
      bregman_iterations: { $ref: "#/$defs/count" }
      bregman_penalty: { $ref: "#/$defs/positive" }
  threshold:
    type: object
    additionalProperties: false
    properties:
      ties: { enum: [first, middle] }
