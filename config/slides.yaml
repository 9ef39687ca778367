# Linked lives as the authors' earlier slides describe it, with every option of that variant on.
# The survey is SYNTHETIC. The slides give no values, so all numbers here are assumptions.
model: linked
persons: 20000
start: 1982
end: 2030
seed: 1
replicates: 8

estimation:
  employment: true # a third state variable; only the employed earn

economy:
  wage_premium: 0.1 # with neighbours abroad
  child_needs: 0.5

marriage:
  entries_a_turn: 2

network:
  links_on_moving: false

migration:
  arrival_unemployed: true

decision:
  income_value: slides
  family: housemates
  logistic_draw: true
  negative_intention: restart
  family_weight: 100 # these five give emigration of the observed order; they are not calibrated
  norm_weight: 2
  control_weight: 0.0005
  intention_effect: 0.2
  first_rate: 0.02

calibration:
  targets: data/senegal_targets.csv
  overrides: { end: 2010 }
  parameters:
    decision.size_weight: [20, 500, log]
    decision.control_weight: [0.00005, 0.002, log]
    decision.intention_effect: [0.02, 1.5, log]
    decision.first_rate: [0.0005, 0.05, log]
