# Linked lives with the size and published values of Klabunde and others (2016). docs/linked.md explains it.
# The survey is SYNTHETIC, and the decision weights are ours: the paper gives none.
model: linked
persons: 2000
start: 1982
end: 2050
seed: 1
replicates: 16

estimation:
  matching: published # Tables 3 and 4

founders:
  abroad: 0.034 # this describes Dakar, so the run starts above the national figures below

calibration:
  targets: data/senegal_targets.csv
  overrides: { persons: 20000, end: 2010, founders.abroad: 0.0156 } # the targets are national
  parameters:
    decision.control_weight: [0.00005, 0.002, log]
    decision.intention_effect: [0.05, 1.5, log]
    decision.first_rate: [0.0005, 0.05, log]
