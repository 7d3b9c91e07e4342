\ The problem of mixed.json.
Minimize
 cost: x + 0 y - n + 5 + [ 3 x^2 - 4 x * y ] / 2
Subject To
 area: n + [ x * y ] <= 3
 step: y - x = 1
Bounds
 -2 <= x <= 2
 n <= 3
Generals
 n
End
