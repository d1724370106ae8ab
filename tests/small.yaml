# A study that takes a minute: every rule, on a few images. Layer it over config.yaml with --configfile.
seed: 5
realisations: 2
catalogue: tests/data/codes.csv
variants: [U, D, UPSF, FPSF, GRID]
panels:
  - { blur: gaussian, noise: uniform, code: 1, sizes: [3, 7], sigmas: [3], levels: [1] }
  - { blur: motion, noise: salt_pepper, code: 2, sizes: [3, 15], levels: [0, 0.3, 1] }
table:
  rows: tests/data/table.csv
  lambda1: [0.001, 100]
  further_lambda1: []
examples:
  gaussian_blur: ["1 G(7,3) U(0.7)"]
  motion_blur: ["2 M(7) Sa(0.4)"]
  thresholding: ["1 M(11) U(0.6)"]
frontier:
  blurs: [shake]
  extents: [1, 4]
  variants: [U, GRID]
full:
  variants: [U, GRID]
rivals:
  variants: [FPSF, KL, NET, GRID]
  further_extents: []
  off_model: null # tests/study/test_experiments.py tries these two, and `confirm`.
sensitivity:
  - { name: literal, degradation: { border: zero }, deblur: { match_levels: false }, table: { noise: printed } }
search:
  realisations: 1
  options:
    degradation: { border: [edge], normalise: [minmax] }
    flow: { max_steps: [200] }
    deblur: { match_levels: [true], extension: [tiled], lambda1_scale: [1, 100000] }
forms: { free_characters: [4], blurs: [wide_gaussian], extents: [3, 5], codes: 1 }
closest: null # It would nearly double the jobs. tests/study/test_own_code.py tries it.
scenes:
  families: [defocus]
  stills: 1
  budget: 60
  readers: [qrdeblur, zbar]
