reporting = plan.job("report")


rule report:
    input:
        "results/study.json",
        plan.tables,
        reporting.input,
    output:
        report("results/report.html", category="Report"),
        directory("results/figures"),
    log:
        "results/logs/report.log",
    conda:
        "../../environment.yml"
    threads: reporting.threads
    resources:
        mem_mb=reporting.mem_mb,
        runtime=reporting.runtime,
    params:
        config=reporting.slice,
        code=reporting.code,
        command=reporting.command,
    message:
        "Writing the report"
    shell:
        "{params.command:q} 2>&1 | tee {log:q}"
