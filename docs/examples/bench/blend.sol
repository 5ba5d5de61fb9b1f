Optimal - objective value 6.60000000
      0 x   1.2   0
      1 y   1.4   0
