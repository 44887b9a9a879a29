"""What a seat owns: a module for each kind of asset (`thermal`, `profiled`, `loads`), and `contracts`.

`periods` has the figures that vary in time, `curves` the step curves, and `offers` what is asked for an asset
in the pool. A strategy's own parameters are turned into these models before anything is computed from them.
"""
