# Layered over small.yaml for the cluster test, where each job costs seconds more.
variants: [U, FPSF, GRID]
table:
  variants: [U, D, UPSF, FPSF, GRID]
scenes:
  families: [sharp]
  readers: [zbar]
