# A forecast of emigration from Senegal to France, Spain and Italy. docs/full-rules.md explains the model,
# and docs/reference.md lists every key with its default.
model: linked
rules: full
persons: 20000 # or `all`, for one agent a person
districts: auto
start: 1982
end: 2030
seed: 1
replicates: 8
histories: first # `lifeways trace` reruns another replicate when asked

countries:
  home: SEN
  host: [FRA, ESP, ITA]

demography:
  stocks: data/senegal_stocks.csv # the UN's figures for 1990–2020, to which each run is anchored
  flows: data/senegal_flows.csv # and the arrivals that the three countries registered in 2000–2020

forecast:
  unusual_years: [2020] # the pandemic: runs meet its arrivals, but the forecast starts from those of 2019

economy:
  gini: [data/gini.csv, data/assumed_gini.csv] # Spain's and Italy's are ASSUMED to be as in France

education:
  enabled: true # attainment is ESTIMATED until you name Barro and Lee's files under `attainment`
  graduates_leave: 6.7 # times everyone's rate, in 2010 (Brücker, Capuano and Marfouk)

opportunity:
  early_intention: 0.5 # ASSUMED, so that teenagers are ready to leave
  teenagers: 0.1 # of all leavers, as among the Senegalese who arrived in Spain in 2008–19 (INE)

returns:
  by_age: { 40: 0.8, 60: 2, 70: 1 } # ASSUMED: more return around retirement
  come_prepared: 0.6 # ASSUMED, so that about a sixth of returners leave again

decision:
  plausible: data/plausible_weights.csv # each run draws one of the sets of weights that fit

# The survey is SYNTHETIC until you name your own here; see docs/your-data.md.
# survey:
#   preset: dhs
#   women: data/women.dta

# Each scenario shares its random draws with the baseline. Their sizes are assumptions, and docs/scenarios.md
# says which responses are measured.
scenarios:
  recession-in-spain:
    changes:
      - { target: destinations.ESP.unemployment_rise, since: 2025, value: 10 }
  free-movement:
    changes:
      - { target: destinations.FRA.free_movement, since: 2025, value: 1 }
      - { target: destinations.ESP.free_movement, since: 2025, value: 1 }
      - { target: destinations.ITA.free_movement, since: 2025, value: 1 }
  harder-border:
    changes:
      - { target: destinations.ESP.border, since: 2025, scale: 4 }
  displacement: # 1% of the people flee in one year
    changes:
      - { target: migration.displaced, since: 2025, value: 0.01 }
      - { target: migration.displaced, since: 2026, value: 0 }

# A forecast needs no calibration. Anchored runs meet the stocks whatever the weights, so these go without.
calibration:
  targets: data/senegal_targets.csv # rows of weight 0 are shown but not fitted
  overrides: { end: 2010, demography.stocks: null, decision.plausible: null }
  parameters:
    decision.family_weight: [10, 500, log]
    decision.norm_weight: [0.2, 20, log]
    decision.control_weight: [0.00005, 0.002, log]
    decision.intention_effect: [0.05, 1.5, log]

sensitivity:
  overrides: { demography.stocks: null, decision.plausible: null }
