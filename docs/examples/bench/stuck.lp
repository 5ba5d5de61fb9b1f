Maximize
 profit: 3 x + 5 y
Subject To
 oven: y <= 6
 crew: 3 x + 2 y <= 18
End
