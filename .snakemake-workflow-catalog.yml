usage:
  mandatory-flags:
    desc: Install imcb beside Snakemake first, with `pip install .` in a clone of the same version.
  software-stack-deployment:
    conda: true
    apptainer: false
    apptainer+conda: false
  report: true
