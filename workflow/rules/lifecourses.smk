rule lifecourses:
    input:
        plan.life_courses() or plan.stage_one(),


# A rule for each batch, because only files that are named as outputs are watched for edits.
for batch, replicates in plan.batches.items():
    sampling = plan.job("lifecourses", batch)

    rule:
        name:
            f"lifecourses_{replicates[0]}_{replicates[-1]}"
        input:
            sampling.input,
            ancient(plan.compiled),
        output:
            expand(
                "results/{{scenario}}/lifecourses/{replicate}/{table}.parquet",
                replicate=replicates,
                table=["persons", "transitions"],
            ),
        log:
            f"results/logs/{{scenario}}/lifecourses-{batch}.log",
        conda:
            "../../environment.yml"
        threads: sampling.threads
        resources:
            mem_mb=sampling.mem_mb,
            runtime=sampling.runtime,
        params:
            config=sampling.slice,
            code=sampling.code,
            command=sampling.command,
        message:
            f"Drawing life courses: {{wildcards.scenario}} {batch}"
        shell:
            "{params.command:q} 2>&1 | tee {log:q}"
