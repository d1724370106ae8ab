# Every grid and parameter of the study; docs/config.md explains each. "Ours" marks what the paper leaves open.
# Edit this file, or layer your own over it with --configfile, which merges mappings and replaces lists.

seed: 14106333
realisations: 10 # Of the noise, for each cell.
catalogue: data/codes.csv
pixels_per_module: 8

degradation:
  motion_angle: 30
  border: edge # Ours. What the blur sees beyond the image: edge, or zero as in MATLAB's imfilter.
  normalise: minmax # Ours. How the noisy image returns to [0, 1]: minmax or clip.

flow: # Step (i).
  beta: 0.05
  sigma: 1
  speed_base: 1.1 # mu(t) = speed_base ** t
  time_step: 0.02 # Ours, as are the next two.
  inner_iterations: 8
  max_steps: 200

deblur: # Steps (ii) and (iii).
  lambda1: 10000
  lambda1_scale: 1 # Ours. Every lambda1 is multiplied by this, as another Fourier convention would.
  extension: mirror # Ours. The corner and its mirror images: mirror (2 x 2) or tiled (3 x 3).
  match_levels: true # Ours. Give u1 the mean and deviation of z on C1 first.
  bregman_iterations: 2
  bregman_penalty: 100

threshold: # Step (iv), per pixel.
  ties: first # Ours. Which of several equally good thresholds to take: first or middle.

smoothing: # The SMOOTH baseline.
  widths: [1, 2, 3, 4]

# The phase diagrams: every size x sigma x level of a panel is a cell, 310 in all.
variants: [U, D, UPSF, FPSF, FPSF_BLOCK, GRID, ZXING, SMOOTH]
panels:
  - { blur: gaussian, noise: gaussian, code: 7, sizes: [3, 7, 11, 15, 19], sigmas: [3, 7, 11], levels: [0.05] }
  - { blur: gaussian, noise: uniform, code: 9, sizes: [3, 7, 11, 15, 19], sigmas: [3, 7, 11], levels: [0.4, 0.7, 1] }
  - { blur: gaussian, noise: salt_pepper, code: 10, sizes: [3, 7, 11, 15, 19], sigmas: [3, 7, 11], levels: [0.2] }
  - { blur: gaussian, noise: speckle, code: 5, sizes: [3, 7, 11, 15, 19], sigmas: [3, 7, 11], levels: [0.4] }
  - blur: motion
    noise: gaussian
    code: 2
    sizes: [3, 7, 11, 15, 19]
    levels: [0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5]
  - blur: motion
    noise: uniform
    code: 3
    sizes: [3, 7, 11, 15, 19]
    levels: [0, 0.2, 0.4, 0.6, 0.8, 1, 1.2, 1.4, 1.6, 1.8, 2]
  - blur: motion
    noise: salt_pepper
    code: 4
    sizes: [3, 7, 11, 15, 19]
    levels: [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1]
  - blur: motion
    noise: speckle
    code: 9
    sizes: [3, 7, 11, 15, 19]
    levels: [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1]

table: # Table I, and the lambda1 figures.
  rows: data/paper_table1.csv
  noise: corrected # Ours. Rows 1 and 2 at G(0.05), or "printed" for the paper's G(0.5).
  variants: [U, D, UPSF, FPSF, GRID, ZXING, SMOOTH, WIENER_ORACLE, GRID_ORACLE]
  lambda1: [1.0e-6, 1.0e-5, 1.0e-4, 0.001, 0.01, 0.1, 1, 10, 100, 1000, 5000, 10000, 15000, 100000, 1000000]
  further_lambda1: [1.0e+7, 1.0e+8, 1.0e+9, 1.0e+10] # Only for the figures.

examples: # Code, blur and noise, in Table I's notation, as the paper's captions give them.
  gaussian_blur: ["7 G(11,11) G(0.05)", "7 G(7,3) U(0.7)", "10 G(7,11) Sa(0.2)", "5 G(7,7) Sp(0.6)"]
  motion_blur: ["2 M(11) G(0.05)", "3 M(7) U(0.6)", "4 M(7) Sa(0.4)", "9 M(7) Sp(0.6)"]
  thresholding: ["10 M(11) U(0.6)"]

frontier: # Not in the paper: blur out to each limit, on every code.
  blurs: [wide_gaussian, defocus, any_motion, shake]
  extents: [0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4, 4.5, 5, 5.5, 6, 7, 8, 10, 12, 14, 16, 18, 20] # In modules.
  noise: gaussian
  level: 0.05
  realisations: 1
  variants: [U, D, UPSF, FPSF, GRID, ZXING, SMOOTH, WIENER_ORACLE, GRID_ORACLE]
  kernel_extent: 3 # Of the kernels that are drawn beside their estimates.
  wide: # Extents above 8 get a wider margin, and are tried only this far, by these variants.
    widest: { defocus: 10, any_motion: 20, shake: 20 }
    variants: [GRID, WIENER_ORACLE, GRID_ORACLE]

survey: # Every cell on every code, to test the claim that the code does not matter.
  realisations: 1

full: # The target "full": every cell on every code, at every realisation.
  variants: [U, D, UPSF, FPSF, GRID]

rivals: # The target "rivals": Table I and the frontier, for later methods and for GRID without each of its ideas.
  variants: [FPSF, KL, L0, NET, GRID, GRID_NO_REFIT, GRID_NO_NOISE_LAW, GRID_LEAST_SQUARES]
  further_extents: [22, 24, 26, 28] # For the blurs that the frontier takes to its widest.
  off_model: # Images that break the methods' assumptions, each with one of these blurs at its extent.
    conditions: [on_model, off_grid, gamma, spread_ink, close_print]
    blurs: { wide_gaussian: 2.5, defocus: 4, any_motion: 6, shake: 6 }

sensitivity: # The target "sensitivity": Table I again, with each of these changes.
  - { name: zero_border, degradation: { border: zero } }
  - { name: clipping, degradation: { normalise: clip } }
  - { name: no_level_matching, deblur: { match_levels: false } }
  - { name: finer_flow_step, flow: { time_step: 0.005, max_steps: 800 } }
  - { name: coarser_flow_step, flow: { time_step: 0.08 } }
  - { name: middle_threshold, threshold: { ties: middle } }
  - { name: printed_noise, table: { noise: printed } }
  - { name: ten_bregman_iterations, deblur: { bregman_iterations: 10 } }
  - { name: wholly_literal, degradation: { border: zero }, deblur: { match_levels: false }, table: { noise: printed } }

search: # Also in "sensitivity": every combination of these, ranked by its distance from Table I.
  realisations: 4
  options:
    degradation: { border: [edge, zero], normalise: [minmax, clip] }
    flow: { max_steps: [20, 200] }
    deblur: { match_levels: [true, false], extension: [mirror, tiled], lambda1_scale: [1, 10000, 100000] }
    table: { noise: [corrected, printed] }

closest: # The search's winner, under which "sensitivity" judges the claims again.
  degradation: { normalise: clip }
  flow: { max_steps: 20 }
  deblur: { extension: tiled }

forms: # The target "forms": GRID's frontier when it is told the payload's form. See docs/forms.md.
  free_characters: [2, 4, 8, 16, 32] # Of 42. Each has 6 bits.
  blurs: [wide_gaussian, defocus]
  extents: [4, 4.5, 5, 5.5, 6, 6.5, 7, 8, 10, 12, 14] # In modules.
  level: 0.05 # Of the Gaussian noise.
  codes: 8 # At each extent.

scenes: # The target "scenes": every reader on simulated pictures. See docs/benchmark.md.
  families: null # All of them, or a list of names.
  stills: 4 # Of each family.
  clips: 1
  budget: 5 # Seconds that qrdeblur has for each.
  readers: [qrdeblur, zbar, zxing-cpp, retries, opencv]

methods: [] # Your own restorers, blurs and noises: see docs/own-method.md.
blurs: []
noises: []
readers: [] # Your own readers: see docs/benchmark.md.

pictures: # The target "pictures": your own photographs.
  folder: data/pictures
  budget: 10 # Seconds for each.
  payloads: null # A table of what they hold, for the target "score".
  expect: [] # Patterns that their payloads may match, in single quotes: see docs/forms.md.
  expect_list: null # A list or table of the payloads that may appear.
