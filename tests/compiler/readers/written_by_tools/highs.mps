NAME        
OBJSENSE
  MAX
ROWS
 N  Obj     
 L  r0      
 L  r1      
 L  r2      
COLUMNS
    long_variable_name_0  Obj       -2
    long_variable_name_0  r0        1
    long_variable_name_0  r2        0.001
    e1        r1        1
    e1        r2        12345.678
    RHS2      Obj       0
RHS
    RHS_V     Obj       -7
    RHS_V     r0        20
    RHS_V     r1        20
    RHS_V     r2        24694.357
RANGES
    RANGE     r0        40
    RANGE     r1        40
    RANGE     r2        4
BOUNDS
 LO BOUND     long_variable_name_0  1
 FX BOUND     e1        2
ENDATA
