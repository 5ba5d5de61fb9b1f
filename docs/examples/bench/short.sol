Infeasible - objective value 3.00000000
