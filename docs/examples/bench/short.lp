Minimize
 cost: x + y
Subject To
 need: x + y >= 4
 have: x + y <= 3
End
