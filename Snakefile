# The study is config.yaml in the working folder, or else config/senegal.yaml.
# `--configfile FILE` replaces it, and `--config KEY=VALUE` overrides it. See docs/workflow.md.
from snakemake.utils import min_version

from lifeways.study.workflow.experiment_rules import Design, Finish, Share
from lifeways.study.workflow.rules import Plan, Step

min_version("9.27")

# Snakemake reruns a job when its params change. `config` is the part of the config that the step reads,
# with hashes of its data files, and `code` is a hash of the code that it uses.
plan = Plan(workflow)


wildcard_constraints:
    scenario="|".join(plan.scenarios),
    batch=r"\d+-\d+",
    experiment="|".join(plan.experiments),
    round=r"\d+",
    share=r"\d+-of-\d+",


onstart:
    plan.begin()


rule all:
    input:
        "results/report.html",


include: "workflow/rules/estimate.smk"
include: "workflow/rules/lifecourses.smk"
include: "workflow/rules/simulate.smk"
include: "workflow/rules/experiments.smk"
include: "workflow/rules/report.smk"
