"""Link analysis: rounds of matrix-vector products, until the vector stands still.

`method` says what an algorithm must do to run both in one process and on MapReduce. `taxation`,
`pruning` and `hits` are the algorithms, and `in_process` runs one of them here.
"""
