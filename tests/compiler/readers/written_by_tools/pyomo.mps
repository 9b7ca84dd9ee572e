* Source:     Pyomo MPS Writer
* Format:     Free MPS
*
NAME my model
OBJSENSE
 MAX
ROWS
 N  o
 G  r_l_c(1)_
 L  r_u_c(1)_
 G  r_l_c(2)_
 L  r_u_c(2)_
 G  r_l_c(3)_
 L  r_u_c(3)_
 E  c_e_ONE_VAR_CONSTANT
COLUMNS
     x(e1) r_l_c(2)_ 1
     x(e1) r_u_c(2)_ 1
     x(e1) r_l_c(3)_ 12345.678
     x(e1) r_u_c(3)_ 12345.678
     x(long_variable_name_0) o -2
     x(long_variable_name_0) r_l_c(1)_ 1
     x(long_variable_name_0) r_u_c(1)_ 1
     x(long_variable_name_0) r_l_c(3)_ 0.001
     x(long_variable_name_0) r_u_c(3)_ 0.001
     ONE_VAR_CONSTANT o 7
     ONE_VAR_CONSTANT c_e_ONE_VAR_CONSTANT 1
RHS
     RHS r_l_c(1)_ -20
     RHS r_u_c(1)_ 20
     RHS r_l_c(2)_ -20
     RHS r_u_c(2)_ 20
     RHS r_l_c(3)_ 24690.357
     RHS r_u_c(3)_ 24694.357
     RHS c_e_ONE_VAR_CONSTANT 1
BOUNDS
 LO BOUND x(e1) 2
 UP BOUND x(e1) 2
 LO BOUND x(long_variable_name_0) 1
ENDATA
