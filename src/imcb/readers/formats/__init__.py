"""Tell the formats of networks apart, and read those that are not tables.

detection       tells the format by the content
graph_files     formats that were made for networks, one module each
statistics      Stata, SPSS and Parquet files, which become tables
python_objects  graphs, matrices and lists of pairs
collector       gathers nodes and edges that come one at a time
"""
