"""Works out the currents at which each element of a setting group trips on load.

Rules enter through `analysis.GroupAnalysis`, and get the records of `trips`. The work has four steps:

1. Compile. `network` turns the group's equations into `gates`. `compiling` reuses the gates of an earlier group whose
   logic has the same `outlines`.
2. Measure. `load` asks `geometry` at which currents load enters each region, and `current_axis` writes them as bits.
3. Run. `plan` finds what the logic can remember, and `histories` lists what could have gone before the load, for
   the lengths of time in `durations`. `logic_run` takes the `processor` through all of them at once, with
   `decision_diagrams` for the free bits.
4. Read. `ways` finds the trips in that run, and `evaluation` puts them in amperes and seconds.

`trace` and `reasons` then tell a person how an element trips, or why it does not.
"""
