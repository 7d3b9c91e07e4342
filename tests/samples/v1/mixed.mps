* The problem of mixed.json.
NAME          mixed
OBJSENSE
    MIN
ROWS
 N  cost
 L  area
 E  step
COLUMNS
    x         cost      1.0            step      -1.0
    y         step      1.0
    begin     'MARKER'                 'INTORG'
    n         cost      -1.0           area      1.0
    end       'MARKER'                 'INTEND'
RHS
    rhs       cost      -5.0           area      3.0
    rhs       step      1.0
BOUNDS
 LO bound     x         -2.0
 UP bound     x         2.0
 UP bound     n         3.0
QUADOBJ
    x         x         3.0
    x         y         -2.0
QCMATRIX      area
    x         y         0.5
    y         x         0.5
ENDATA
