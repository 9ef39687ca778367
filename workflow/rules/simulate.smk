compiling, simulating, collecting = Step(plan, "compile"), Step(plan, "simulate"), Step(plan, "collect")


rule simulate:
    input:
        "results/study.json",
        plan.tables,
        plan.forecast,


# Jobs wait for this, but take it as ancient, so that compiling outdates no result.
rule compile_kernels:
    output:
        mark=touch(plan.kernels),
    log:
        "results/logs/compile.log",
    conda:
        "../../environment.yml"
    threads: compiling.threads
    resources:
        mem_mb=compiling.mem_mb,
        runtime=compiling.runtime,
    params:
        config=compiling.config,
        code=compiling.code,
        overrides=compiling.overrides,
    message:
        "Compiling the kernels, unless they are cached"
    shell:
        "lifeways step compile --log {log} {params.overrides}"


rule simulate_batch:
    input:
        data=simulating.data,
        stage_one=simulating.earlier_steps,
        life_courses=simulating.life_courses,
        baseline=simulating.replayed,
        kernels=ancient(plan.kernels),
    output:
        tables=directory("results/{scenario}/simulate/{batch}"),
    log:
        "results/logs/{scenario}/simulate-{batch}.log",
    conda:
        "../../environment.yml"
    threads: simulating.threads
    resources:
        mem_mb=simulating.mem_mb,
        runtime=simulating.runtime,
    params:
        config=simulating.config,
        code=simulating.code,
        edits=simulating.edits,
        unit=plan.unit,
        overrides=simulating.overrides,
    message:
        "Simulating: {wildcards.scenario} {wildcards.batch}"
    shell:
        "lifeways step simulate --scenario {wildcards.scenario} --{params.unit} {wildcards.batch}"
        " --log {log} {params.overrides}"


rule collect_tables:
    input:
        batches=plan.simulated(),
    output:
        contents="results/study.json",
        tables=[directory(table) for table in plan.tables],
        forecast=plan.forecast,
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
        config=collecting.config,
        code=collecting.code,
        overrides=collecting.overrides,
    message:
        "Collecting the result tables"
    shell:
        "lifeways step collect --log {log} {params.overrides}"
