"""Finds a slip that nobody listed, by comparing a learner's values with the method's, and by edits.

"The method" is an exercise's `right` function. Start at one of the two ways in:

    learners_code   a wrong function: finds its `departure` from the `method`, and seeks a `repair`
    typed_numbers   a wrong number: makes slips in the method until one gives that number

Both hold a function as the text of a `program`, and try `edits` at its `places`. Most edits are
`rewrites` by the table of `slips`, whose `patterns` serve both to undo a slip and to make one.
A `trace` holds the values of a run, which are compared by their `fingerprints`.
"""
