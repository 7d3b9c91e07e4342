\ Spreads four points over the unit square. The least squared distance is maximised.
Maximize
 spread: d
Subject To
 ab: - d + [ ax^2 - 2 ax * bx + bx^2 + ay^2 - 2 ay * by + by^2 ] >= 0
 ac: - d + [ ax^2 - 2 ax * cx + cx^2 + ay^2 - 2 ay * cy + cy^2 ] >= 0
 ad: - d + [ ax^2 - 2 ax * dx + dx^2 + ay^2 - 2 ay * dy + dy^2 ] >= 0
 bc: - d + [ bx^2 - 2 bx * cx + cx^2 + by^2 - 2 by * cy + cy^2 ] >= 0
 bd: - d + [ bx^2 - 2 bx * dx + dx^2 + by^2 - 2 by * dy + dy^2 ] >= 0
 cd: - d + [ cx^2 - 2 cx * dx + dx^2 + cy^2 - 2 cy * dy + dy^2 ] >= 0
Bounds
 ax <= 1
 ay <= 1
 bx <= 1
 by <= 1
 cx <= 1
 cy <= 1
 dx <= 1
 dy <= 1
End
