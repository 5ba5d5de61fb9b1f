(** Everything that the theorems and examples assume. The Makefile compares this list with
    allowed-axioms.txt. *)

Require Import Checker Examples.

Definition results :=
  (check_sound, printed_forms_right,
   false_feasible, false_not_feasible, false_global_optimum, false_local_optimum, false_bound,
   false_infeasible, false_not_global, false_not_local, false_unbounded,
   true_feasible, true_not_feasible, true_global_optimum, true_local_optimum, true_bound,
   true_infeasible, true_not_global, true_not_local, true_unbounded,
   false_integer, true_integer, median_value, twins_value, true_rank).

Print Assumptions results.
