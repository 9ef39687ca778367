estimating, aligning = plan.job("estimate"), plan.job("align")


rule estimate:
    input:
        plan.stage_one(),


rule estimate_rates:
    input:
        estimating.input,
    output:
        directory("results/{scenario}/estimate"),
    log:
        "results/logs/{scenario}/estimate.log",
    conda:
        "../../environment.yml"
    threads: estimating.threads
    resources:
        mem_mb=estimating.mem_mb,
        runtime=estimating.runtime,
    params:
        config=estimating.slice,
        code=estimating.code,
        command=estimating.command,
    message:
        "Estimating rates and series: {wildcards.scenario}"
    shell:
        "{params.command:q} 2>&1 | tee {log:q}"


rule align_rates:
    input:
        aligning.input,
        ancient(plan.compiled),
    output:
        directory("results/{scenario}/align"),
    log:
        "results/logs/{scenario}/align.log",
    conda:
        "../../environment.yml"
    threads: aligning.threads
    resources:
        mem_mb=aligning.mem_mb,
        runtime=aligning.runtime,
    params:
        config=aligning.slice,
        code=aligning.code,
        command=aligning.command,
    message:
        "Aligning rates: {wildcards.scenario}"
    shell:
        "{params.command:q} 2>&1 | tee {log:q}"
