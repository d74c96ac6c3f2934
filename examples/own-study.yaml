# A study of your own files with an algorithm of your own. From the top of the checkout:
#     snakemake --cores all --configfile examples/own-study.yaml
name: own-study
datasets:
  - name: contacts
    network: contacts.csv
    source: caller
    target: called
    weight_column: chance
    communities: regions.csv
    credit: Made up for this example
beta: [0.1, 0.25]
models: [ic]
algorithms: [imcb, degree, certified, "examples.degree_discount:degree_discount"]
replicates: {default: 5}
