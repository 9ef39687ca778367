# Network gravity (Anjos and Campos 2010): people born in Germany, China, Mexico and Portugal,
# in the United States. docs/gravity.md explains the model and its assumptions.
model: gravity
persons: 1660 # 459, 449, 404 and 348, as in the paper
start: 2000
end: 2008
seed: 1
replicates: 15

behaviour:
  level: 1.5 # the score that an agent needs to live in the United States; the paper's scenario I

scenarios:
  medium: { behaviour: { level: 4.0 } } # scenario II
  high: { behaviour: { level: 5.0 } } # scenario III
