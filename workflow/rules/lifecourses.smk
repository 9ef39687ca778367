drawing = Step(plan, "lifecourses")


rule lifecourses:
    input:
        plan.life_courses() or plan.stage_one(),


# It writes a folder for each replicate or district, beside the listing of their files.
rule draw_life_courses:
    input:
        data=drawing.data,
        stage_one=drawing.earlier_steps,
        kernels=ancient(plan.kernels),
    output:
        listing="results/{scenario}/lifecourses/batch-{batch}.json",
    log:
        "results/logs/{scenario}/lifecourses-{batch}.log",
    conda:
        "../../environment.yml"
    threads: drawing.threads
    resources:
        mem_mb=drawing.mem_mb,
        runtime=drawing.runtime,
    params:
        config=drawing.config,
        code=drawing.code,
        unit=plan.unit,
        overrides=drawing.overrides,
    message:
        "Drawing life courses: {wildcards.scenario} {wildcards.batch}"
    shell:
        "lifeways step lifecourses --scenario {wildcards.scenario} --{params.unit} {wildcards.batch}"
        " --log {log} {params.overrides}"
