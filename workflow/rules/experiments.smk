# The stamp is the only output, so that the last results stay until new ones replace them.
calibrating, varying = plan.job("calibrate"), plan.job("sensitivity")


rule calibrate:
    input:
        calibrating.input,
        ancient(plan.compiled),
    output:
        "results/calibration/provenance.json",
    log:
        "results/logs/calibrate.log",
    conda:
        "../../environment.yml"
    threads: calibrating.threads
    resources:
        mem_mb=calibrating.mem_mb,
        runtime=calibrating.runtime,
    params:
        config=calibrating.slice,
        code=calibrating.code,
        command=calibrating.command,
    message:
        "Calibrating"
    shell:
        "{params.command:q} --workers {threads} 2>&1 | tee {log:q}"


rule sensitivity:
    input:
        varying.input,
        ancient(plan.compiled),
    output:
        "results/sensitivity/provenance.json",
    log:
        "results/logs/sensitivity.log",
    conda:
        "../../environment.yml"
    threads: varying.threads
    resources:
        mem_mb=varying.mem_mb,
        runtime=varying.runtime,
    params:
        config=varying.slice,
        code=varying.code,
        command=varying.command,
    message:
        "Analysing sensitivity"
    shell:
        "{params.command:q} --workers {threads} 2>&1 | tee {log:q}"
