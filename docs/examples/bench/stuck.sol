Optimal - objective value 30.00000000
      1 y   6   0
