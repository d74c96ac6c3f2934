# Under every reading of `imcb robustness`: only what the claims about algorithms need.
algorithms: [imcb, greedy, greedy-total, rr-greedy, rr-greedy-total, degree, random, certified]
ratio: 0.9  # a loose bound on the optimum is enough to judge 1 − 1/e
sweeps: {pipage: {values: [random, better], beta: all}}
