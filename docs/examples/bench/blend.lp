Minimize
 cost: 2 x + 3 y
Subject To
 mix: x + 2 y >= 4
 cap: 3 x + y >= 5
End
