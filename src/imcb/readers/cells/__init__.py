"""Split the text of a table into cells, and read the values in them.

rows        a table's first rows, and all its rows in blocks
separators  what separates the cells
splitting   splits one row carefully, or a block of regular rows at once
interning   numbers the distinct cells without a Python object for each
labels      when two spellings are one label
missing     the words and codes that stand for no value
numerals    numbers and ticks as people type them
weights     whole columns of numbers
"""
