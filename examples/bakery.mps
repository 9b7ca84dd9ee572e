* How many loaves and cakes give the most profit, with 50 kg of flour and 16 hours of the oven?
NAME bakery
OBJSENSE
    MAX
ROWS
 N profit
 L flour
 L oven
COLUMNS
    loaves profit 1.5 flour 0.5
    loaves oven 0.1
    cakes profit 4 flour 0.3
    cakes oven 0.4
RHS
    stock flour 50 oven 16
BOUNDS
 UP orders cakes 30
ENDATA
