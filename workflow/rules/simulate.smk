compiling, simulating, collecting = map(plan.job, ["compile", "simulate", "collect"])


rule simulate:
    input:
        "results/study.json",


# Jobs wait for this, but take it as ancient, so that compiling outdates no result.
rule compile_kernels:
    output:
        touch(plan.compiled),
    log:
        "results/logs/compile.log",
    conda:
        "../../environment.yml"
    threads: compiling.threads
    resources:
        mem_mb=compiling.mem_mb,
        runtime=compiling.runtime,
    params:
        config=compiling.slice,
        code=compiling.code,
        command=compiling.command,
    message:
        "Compiling the kernels, unless they are cached"
    shell:
        "{params.command:q} 2>&1 | tee {log:q}"


rule simulate_batch:
    input:
        simulating.input,
        ancient(plan.compiled),
    output:
        directory("results/{scenario}/simulate/{batch}"),
    log:
        "results/logs/{scenario}/simulate-{batch}.log",
    conda:
        "../../environment.yml"
    threads: simulating.threads
    resources:
        mem_mb=simulating.mem_mb,
        runtime=simulating.runtime,
    params:
        config=simulating.slice,
        code=simulating.code,
        command=simulating.command,
    message:
        "Simulating: {wildcards.scenario} {wildcards.batch}"
    shell:
        "{params.command:q} 2>&1 | tee {log:q}"


rule collect_tables:
    input:
        plan.simulated(),
    output:
        "results/study.json",
        [directory(table) for table in plan.tables],
    log:
        "results/logs/collect.log",
    localrule: True
    conda:
        "../../environment.yml"
    threads: collecting.threads
    resources:
        mem_mb=collecting.mem_mb,
        runtime=collecting.runtime,
    params:
        config=collecting.slice,
        code=collecting.code,
        command=collecting.command,
    message:
        "Collecting the result tables"
    shell:
        "{params.command:q} 2>&1 | tee {log:q}"
