\ The cheapest day's food. The result's duals are the prices of the three nutrients.
Minimize
 cost: 0.3 oats + 0.8 milk + 1.9 beans + 2.5 eggs
Subject To
 energy: 380 oats + 120 milk + 340 beans + 300 eggs >= 2000
 protein: 13 oats + 8 milk + 22 beans + 26 eggs >= 90
 calcium: 50 oats + 300 milk + 130 beans + 110 eggs >= 900
Bounds
 oats <= 4
End
