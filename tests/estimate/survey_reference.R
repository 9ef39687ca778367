# Freezes design-based errors from R's survey package: Rscript survey_reference.R
# The sample is synthetic. Stratum 4 has a single cluster, and cluster numbers repeat across strata.
suppressMessages(library(survey))
options(survey.lonely.psu = "adjust")
set.seed(1)
n <- 90
people <- data.frame(
  id = 1:n, born = round(runif(n, 1950, 1970), 2), weight = round(rlnorm(n, 0, 0.7), 2),
  stratum = c(rep(1:3, 28), rep(4, 6)), cluster = c(rep(1:7, each = 12), rep(1, 6)),
  sex = sample(c("f", "m"), n, TRUE)
)
spells <- merge(people, data.frame(spell = 0:1))
spells$start <- spells$born + 15 + 12 * spells$spell
spells$end <- spells$start + round(runif(2 * n, 0.5, 11), 1) + 0.05
spells$from <- "a"
spells$to <- sample(c("a", "b", ""), 2 * n, TRUE)
write.csv(spells[names(spells) != "spell"], "survey_episodes.csv", row.names = FALSE, quote = FALSE)

designs <- list(
  weights = list(~id, NULL), strata = list(~id, ~stratum),
  clusters = list(~cluster, NULL), both = list(~cluster, ~stratum)
)
cells <- expand.grid(design = names(designs), to = c("a", "b"), sex = c("f", "m"), age_from = c(15, 30))
for (k in seq_len(nrow(cells))) {
  cell <- cells[k, ]
  low <- spells$born + cell$age_from
  inside <- spells$sex == cell$sex
  spells$x <- inside * pmax(0, pmin(spells$end, low + 15) - pmax(spells$start, low))
  spells$y <- inside * (spells$to == cell$to & spells$end >= low & spells$end < low + 15)
  parts <- designs[[as.character(cell$design)]]
  design <- svydesign(parts[[1]], strata = parts[[2]], weights = ~weight, data = spells, nest = TRUE)
  ratio <- svyratio(~y, ~x, design)
  cells[k, c("rate", "se")] <- c(coef(ratio), SE(ratio))
}
write.csv(cells, "survey_errors.csv", row.names = FALSE, quote = FALSE)
