# Beyond the thesis: BGLMM against its aims, generators that don't favour it, and the thesis's wish
# list. The design is under `extended` in studies/extended.yaml; override any of it here.
name: extended
targets: [extended]
