# The full leaderboard. Its design is in studies/leaderboard.yaml; override any of it here.
name: leaderboard
targets: [leaderboard]
