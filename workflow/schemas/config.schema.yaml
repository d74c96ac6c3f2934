# A `title` completes the sentence "KEY must be …" in error messages. A `description` goes into
# the manual's reference, which takes the help of a solver's or a reading option from its declaration.
$schema: https://json-schema.org/draft/2020-12/schema
title: "a set of key: value lines"
type: object
additionalProperties: false
properties:
  name:
    description: Results go to `results/NAME/` and the report to `reports/NAME.html`.
    title: up to 80 letters, digits, '.', '_' or '-', with a letter or digit at each end
    type: string
    pattern: ^[^\W_]([\w.-]{0,78}[^\W_])?$(?!\n)
  seed:
    description: Every random stream derives from it.
    title: a whole number from 0
    type: integer
    minimum: 0

  beta: &betas
    description: The seeding ratios. A community's budget is β times its size, and at least 1.
    title: a list of one or more numbers
    type: array
    minItems: 1
    items: &share {title: a number above 0 and at most 1, type: number, exclusiveMinimum: 0, maximum: 1}
  total: &totals
    description: Numbers of seeds for the whole network. `1..50` stands for every number from 1 to 50. Setting `total` discards an earlier `beta`, and the other way round.
    title: a list of one or more whole numbers from 1
    type: array
    format: ranges
    minItems: 1
    items: {title: "a whole number from 1, or a range such as 1..50", type: integer, minimum: 1}
    default: []
  sweep_beta: &sweep_beta
    description: The β at which the sweeps run. `all` takes every β and total of the dataset.
    <<: *share
    title: null, all, or one or more numbers above 0 and at most 1
    type: [number, array, string, "null"]
    pattern: ^all$
    items: *share
  sweeps: &sweeps
    description: The solver's keys to vary one at a time, each with its values.
    title: "lines of the form key: [values]"
    type: [object, "null"]
    default: {}  # a key that older configs lack needs a default
    additionalProperties:
      # Each value is then checked by the rule of the key that is swept.
      title: a list of one or more values, or a set of keys with `values`
      type: [array, object]
      minItems: 1
      items: &value {title: a single value, type: string}
      required: [values]
      additionalProperties: false
      properties:
        values:
          description: The values to try.
          title: a list of one or more values
          type: array
          minItems: 1
          items: *value
        beta:
          <<: *sweep_beta
          description: The β at which this sweep runs, if not those of `sweep_beta`.
        replicates: &count
          description: The most runs of each algorithm at each value.
          title: a whole number from 1
          type: integer
          minimum: 1
        models: &names
          description: Those of the study's that take part, if not all.
          title: a list of one or more names
          type: array
          minItems: 1
          items: {title: a name or module:function, type: string}
        algorithms: *names
  # Each of these three takes a value, or a list that makes a variant of the dataset for each value.
  direction: &direction
    title: as-listed, undirected, reversed, lower-triangle or null, or a list of them
    type: [string, "null", array]
    minItems: 1
    items: &one_direction
      title: as-listed, undirected, reversed, lower-triangle or null
      type: [string, "null"]
      enum: [as-listed, undirected, reversed, lower-triangle, null]
    if: {type: string}
    then: *one_direction
  weights: &weights
    <<: &one_weight
      title: wc, trivalency, column, counts or a probability from 0 to 1
      type: [number, string]
      minimum: 0
      maximum: 1
      pattern: ^(wc|trivalency|column|counts)$
    title: wc, trivalency, column, counts or a probability from 0 to 1, or a list of them
    type: [number, string, array, "null"]
    minItems: 1
    items: *one_weight
  communities: &communities
    description: How the communities are detected, or a file that gives them. Leiden suits large graphs. `email-Eu-core` has its departments, as `published`.
    title: cnm, leiden, the path of a file or null, or a list of them
    type: [string, "null", array]
    minItems: 1
    items: {title: "cnm, leiden, the path of a file or null", type: [string, "null"]}
  models: &models
    <<: *names
    description: "The diffusion models, which are `ic`, `lt`, or your own as `module:function` or `{use: module:function, files: [...]}`."
    items:
      title: a name, a module:function, or a set of keys with `use`
      type: [string, object]
      required: [use]
      additionalProperties: false
      properties:
        use: {title: a module:function, type: string}
        files: &files
          description: The files, folders and globs on which its results depend. Without this key, everything that it may have read counts.
          title: a list of paths
          type: array
          items: {title: "the path of a file or a folder, or a glob", type: string, minLength: 1}
  replicates: &replicates
    description: How often each algorithm runs. `default` stands for the others, and 0 leaves one out.
    title: a whole number from 0, or one for each algorithm
    type: [integer, object]
    minimum: 0
    additionalProperties: {title: a whole number from 0, type: integer, minimum: 0}

  datasets:
    description: The networks, each by a known name, by a path, or as an entry with keys of its own.
    title: a list of one or more datasets
    type: array
    minItems: 1
    items:
      title: a dataset's name, a file's path, or a set of keys
      type: [string, object]
      minLength: 1
      additionalProperties: false
      properties:
        name: &name
          description: The dataset's name, which by default comes from its file or function.
          title: up to 64 letters, digits, '.', '_' or '-', with a letter or digit at each end
          type: string
          pattern: ^[A-Za-z0-9]([A-Za-z0-9._-]{0,62}[A-Za-z0-9])?$(?!\n)
        network:
          description: The network's file.
          title: the path of a file
          type: string
          minLength: 1
        use:
          description: A function that returns the network, as `module:function`, in place of `network`.
          title: a module:function
          type: string
        parameters: &parameters
          description: The values of its parameters. Lists are crossed.
          title: "lines of the form name: [values]"
          type: [object, "null"]
          propertyNames: {title: "named by letters, digits and _", pattern: "^[A-Za-z_][A-Za-z0-9_]*$"}
          additionalProperties:
            title: a single value, or a list of one or more
            type: [string, number, boolean, "null", array]
            format: as-typed  # only the function knows what the values mean
            minItems: 1
            items: {title: a single value, type: [string, number, boolean, "null"]}
        files: *files
        budgets:
          description: A file with a budget for each community, in place of `beta` or `total`.
          title: the path of a file
          type: string
          minLength: 1
        source: &column {title: a column's name or number, type: string, minLength: 1}
        target:
          title: a column's name, number or pattern, or a list of them
          type: [string, array]
          minLength: 1
          minItems: 1
          items: *column
        weight_column: *column
        header: {title: true or false, type: boolean}
        encoding: &text {title: text, type: string}
        member: *text
        within: *text
        where: &texts {title: "text, or a list of texts", type: [string, array], items: *text}
        missing: *texts
        format:
          title: edges, matrix, adjacency, nominations, mtx, dl, pajek, gexf, graphml, gml or json
          type: string
          enum: [edges, matrix, adjacency, nominations, mtx, dl, pajek, gexf, graphml, gml, json]
        confirm:
          title: the kind of a question, or a list of them
          type: array
          items: {title: the kind that a question has named, type: string}
        nodes: {title: the path of a file, type: string, minLength: 1}
        node_column: *column
        group_by:
          title: an attribute's name, or a list of them
          type: array
          minItems: 1
          items: {title: an attribute's name, type: string, minLength: 1}
        credit:
          <<: *text
          description: A line on the data's origin, which the report shows.
        beta: *betas
        total: *totals
        sweep_beta: *sweep_beta
        sweeps: *sweeps
        direction: *direction
        weights: *weights
        communities: *communities
        models: *models
        replicates: *replicates

  algorithms:
    description: The algorithms, each by name, as `module:function`, or as an entry with keys of its own.
    title: a list of one or more algorithms
    type: array
    minItems: 1
    items:
      title: a name, a module:function, or a set of keys
      type: [string, object]
      additionalProperties: false
      properties:
        name:
          <<: *name
          description: The entry's name, which is its cell in the column `method`.
        use:
          description: A built-in algorithm, or a Python function as `module:function`.
          title: a name or module:function
          type: string
        command:
          description: A program with its arguments and placeholders, in place of `use`.
          title: a command line, or a list of its words
          type: [string, array]
          format: as-typed
          items: {title: text, type: string}
        parameters: *parameters
        files: *files
        label:
          description: The entry's name in figures and tables.
          title: text
          type: string
          minLength: 1
        nested:
          description: The method lists its seeds best first. It then runs once, at the largest total, and its first seeds are scored for each smaller total.
          title: true or false
          type: boolean
        pooled:
          description: The method may spend the sum of the budgets anywhere, and is ranked with the `-total` algorithms.
          title: true or false
          type: boolean
        memory:
          description: The GiB that a cluster gives to one run. The default is 2 for a function or a program.
          title: a positive number of GiB
          type: number
          exclusiveMinimum: 0
        timeout: &timeout
          description: The seconds after which a run is ended, and counts as failed.
          title: null or a positive number of seconds
          type: [number, "null"]
          exclusiveMinimum: 0
  exclude:
    description: Parts of the grid to leave out. A run is left out if it matches every key of one line.
    title: "a list of lines such as {weights: 0.01, model: lt}"
    type: array
    default: []
    items:
      title: a set of the keys dataset, weights, model and algorithm
      type: object
      minProperties: 1
      additionalProperties: false
      properties:
        dataset: *names
        weights: {title: a list of weights, type: array, minItems: 1, items: *one_weight}
        model: *names
        algorithm: *names
  timeout: {<<: *timeout, default: null}
  on_error:
    description: Whether a failed run stops the study, or becomes a row of `failures.csv`.
    title: stop or record
    type: string
    enum: [stop, record]
    default: stop
  max_runs:
    <<: *count
    description: A grid with more runs than this is refused, since it is likely to be a mistake.
    default: 2000000
  reference:
    description: The algorithm that the report compares the others with. Without one, it takes the first.
    title: null or the name of one of the algorithms
    type: [string, "null"]
    default: null
  report:
    description: A notebook of your own, which is rendered in place of ours.
    title: null or the path of a notebook
    type: [string, "null"]
    pattern: \.ipynb$
    default: null
  rounding:
    description: How budgets become whole. `round` gives the paper's Table 3, and `floor` follows its text.
    title: round or floor
    type: string
    enum: [round, floor]

  dt: &dt {title: "1 divided by a whole number, such as 0.1 or 0.25", type: number}
  dt_sweep:
    description: The Δt that `imcb` tries at `sweep_beta`.
    title: a list of numbers
    type: array
    items: *dt
  epsilon: &share_or_null
    <<: *share
    title: null or a number above 0 and at most 1
    type: [number, "null"]
    description: The sampling error that `imcb` and `rr-greedy` allow, as a share of the nodes. With null it is the paper's 0.01 on the paper's datasets under its weights. Elsewhere the sample is then sized by the error relative to the optimum.
  failure_odds: {title: a number above 1, type: number, exclusiveMinimum: 1}
  gradient_samples: {title: null or a whole number from 1, type: [integer, "null"], minimum: 1}
  pipage: {title: random or better, type: string, enum: [random, better], default: random}
  greedy_runs: {title: a whole number from 1, type: integer, minimum: 1}

  relative_error: {title: a number from 0.001 to 0.6, type: number, minimum: 0.001, maximum: 0.6, default: 0.1}
  celf_runs: {title: a whole number from 1, type: integer, minimum: 1, default: 10000}

  ratio:
    <<: *share_or_null
    description: The share of the optimum that `certified` proves. With null it is 0.99 on the paper's datasets under its weights, and 0.95 elsewhere.
  worst_ratio:
    <<: *share
    description: The share of the optimum that `certified-worst` proves, at a far higher cost.
    default: 0.85
  confidence: {title: a number between 0 and 1, type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
  max_memory: {title: a positive number of GiB, type: number, exclusiveMinimum: 0}
  max_seconds: {title: null or a positive number, type: [number, "null"], exclusiveMinimum: 0}

  score_runs:
    description: How many fresh cascades score each seed set.
    title: a whole number from 2
    type: integer
    minimum: 2
  shard_size:
    <<: *count
    description: The most RR sets that one job draws. The results do not depend on it.
