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

calibration:
  targets: data/gravity/targets.csv # residents in 2004 and 2008
  parameters:
    behaviour.level: [0, 4]
    behaviour.new_agents: [0, 3]
  runs: 32
  waves: 3
  confirmation_sets: 8
  overrides: &experiments
    one_scale: true # targets count real persons
    persons: 8000
    network: { measure: false }

sensitivity:
  parameters:
    behaviour.level: [1.5, 5]
    behaviour.cost_factor: [0.5, 2]
    behaviour.gdp_unit: [500, 2000, log]
    behaviour.distance_unit: [1, 3]
    behaviour.new_agents: [0, 3]
  runs: 96
  overrides: *experiments
