"""How much wind, solar and gas to build before the weather is known, and what that is worth.

The model is examples/power.lp, and its scenarios, which are made up, are in examples/power.csv.
"""

from pathlib import Path

import quadbound

problem = quadbound.read(Path(__file__).parents[1] / "power.json")
solver = quadbound.Solver(problem)
result = solver.solve(with_=["vss"])
print(f"{result.status}: {result.objective:.0f} an hour")
print(result.pandas.x.round().to_string())
print(f"planning for all scenarios saves {result.details['vss'][0]:.0f} an hour")
print(f"the dearest day costs {result.pandas.costs.max():.0f}")

# The first row limits the land. The others keep their upper sides.
for land in (500, 1000, 2000):
    solver.update(row_upper=[land, None, None, 0, 0])
    print(f"with {land} of land: {solver.solve().objective:.0f} an hour")
