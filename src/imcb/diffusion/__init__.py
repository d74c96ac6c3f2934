"""Diffusion models, which draw RR sets and simulate forward cascades on one graph.

base         `Diffusion`, the interface through which solvers use any model
campaign     the rules of a campaign: values, steps, acceptance, eligible and fixed seeds
models       turns a model's name into that model on a graph
rr_sets      a collection of RR sets, its index and its file format
scoring      the spread and coverage of a seed set, from fresh cascades
triggering   `TriggeringModel`, with which a user describes a model of their own
custom       runs such a model
classic      Independent Cascade (IC) and Linear Threshold (LT), on the kernels below

arc_table    tables that draw a node's live arcs without visiting the others
walks        breadth-first walks over live arcs, for RR sets and IC cascades
lt_cascades  forward LT cascades
bitwise      thousands of cascades at once on a small graph, one to each bit
acyclic      the same for Greedy's candidates, faster, on a graph without cycles
components   the connected components of live-edge graphs, for undirected IC
"""
