OBJSENSE
 MAX
NAME          my_model
ROWS
 N  OBJ
 G  _C1
 L  _C2
 G  _C3
 L  _C4
 L  _C5
COLUMNS
    x0        _C1        1.000000000000e+00
    x0        _C2        1.000000000000e+00
    x0        _C5        1.234567800000e+04
    x0        OBJ        1.000000000000e+00
    x1        _C3        1.000000000000e+00
    x1        _C4        1.000000000000e+00
    x1        _C5        3.000000000000e+00
    x1        OBJ        1.000000000000e+00
RHS
    RHS       _C1       -2.000000000000e+01
    RHS       _C2        2.000000000000e+01
    RHS       _C3       -2.000000000000e+01
    RHS       _C4        2.000000000000e+01
    RHS       _C5        2.000000000000e+00
BOUNDS
 MI BND       x0      
 UP BND       x0         4.000000000000e+00
 FX BND       x1         0.000000000000e+00
ENDATA
