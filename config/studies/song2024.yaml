# Song (2024), with the thesis's own settings. docs/related-papers.md describes the study.
song2024:
  means: exact
  measures: [RD, RR, OR]
  weights:
    totals: [10, 20, 30, 40, 50, 60, 70, 80, 90, 100,
             110, 120, 130, 140, 150, 160, 170, 180, 190, 200]
    allocations: [balanced, imbalanced]
    risks: [[0.5, 0.5], [0.3, 0.3], [0.1, 0.1], [0.5, 0.25], [0.4, 0.2], [0.2, 0.1],
            [0.25, 0.5], [0.2, 0.4], [0.1, 0.2]]
    replicates: 10000
  pooling:
    sizes: [[3, 3, 3, 3], [5, 5, 5, 5], [10, 10, 10, 10], [20, 20, 20, 20],
            [3, 6, 3, 6], [5, 10, 5, 10], [10, 20, 10, 20],
            [3, 3, 5, 5], [3, 3, 6, 6], [3, 3, 9, 9], [3, 3, 15, 15],
            [5, 5, 10, 10], [5, 5, 15, 15], [5, 5, 20, 20], [10, 10, 20, 20]]
    risks: [0.5, 0.3, 0.1]
    replicates: 1000
