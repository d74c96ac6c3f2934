"""Turn a file, or a data frame, into the text of one table or graph.

archives     takes the file out of gz, bz2, xz, zip or tar
decoding     turns its bytes into UTF-8
sheets       the CSV text that stands for a table that was not text
workbooks    makes that from one sheet of an xlsx file
data_frames  makes it from a data frame
origins      puts the name of the file before each refusal
limits       sizes past which input is refused
"""
