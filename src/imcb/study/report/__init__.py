"""Turns a study's result files into verdicts, tables, figures and one page. It solves nothing."""
