NAME logic
ROWS
 N cost
 L on
COLUMNS
 x cost 1 on 1
 y cost -3 on 1
 w cost 1
 z cost 1
RHS
 rhs on 4
BOUNDS
 UP b y 4
 LO b w 2
 SC b w 5
 BV b z
SOS
 S2 s
  x -1
  y 2
  w 3
INDICATORS
 IF on z 0
GENCONS
 MAX g
  x
  y
  w
  -2.5
ENDATA
