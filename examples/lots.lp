\ Three plants meet a demand of 130. A plant is off or makes at least its smallest lot,
\ and its cost grows with the square of its output.
Minimize
 cost: 4 north + 5 south + 3 west + 60 open_west + 2 imbalance
   + [ 0.04 north^2 + 0.02 south^2 + 0.08 west^2 ] / 2
Subject To
 demand: north + south + west >= 130
 difference: excess - north + south = 0
 shut: open_west = 0 -> west <= 0
Bounds
 40 <= north <= 90
 50 <= south <= 80
 20 <= west <= 60
 excess free
Binaries
 open_west
Semi-continuous
 north south west
General Constraints
 spread: imbalance = ABS ( excess )
End
