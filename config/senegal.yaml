# Linked lives: emigration from Senegal to Europe. docs/linked.md explains the model,
# and docs/reference.md lists every key with its default.
model: linked
persons: 20000
start: 1982
end: 2030
seed: 1
replicates: 8

# The survey is SYNTHETIC until you name your own here; see docs/your-data.md.
# survey:
#   preset: dhs
#   women: data/women.dta

# Each scenario shares its random draws with the baseline. Their sizes are assumptions.
scenarios:
  faster-growth:
    changes: [{ target: economy.income_home, since: 2010, growth: 0.02 }]
  lower-fertility:
    changes: [{ target: rates.fertility, since: 2010, growth: -0.02 }]
  tighter-border:
    changes: [{ target: migration.border, since: 2010, scale: 4 }]
  higher-cost:
    changes: [{ target: migration.cost, since: 2010, scale: 2 }]

calibration:
  targets: data/senegal_targets.csv # UN migrant stocks; rows of weight 0 are shown but not fitted
