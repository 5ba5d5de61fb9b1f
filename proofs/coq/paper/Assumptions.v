(** Each statement of Statements.v with its proof, and everything that the proofs assume. The
    Makefile compares that list with allowed-axioms.txt. The proofs are not imported, so none of
    their names can hide a statement. *)

Require Import Statements.
Require Constrained Counterexamples Descent Examples.

Definition results :=
  (Polyhedral.subgradients : Subgradients,
   Lipschitz.proposition_3_1 : Proposition_3_1,
   Local.proposition_4_2 : Proposition_4_2,
   Local.proposition_4_5 : Proposition_4_5,
   Global.proposition_5_2 : Proposition_5_2,
   Global.proposition_5_5 : Proposition_5_5,
   Global.corollary_5_8 : Corollary_5_8,
   Constrained.corollary_5_10_corrected : Corollary_5_10_corrected,
   Constrained.corollary_5_10_with_a_slater_point : Corollary_5_10_with_a_slater_point,
   Counterexamples.corollary_5_10_needs_a_hypothesis : Corollary_5_10_needs_a_hypothesis,
   Descent.proposition_6_6 : Proposition_6_6,
   Descent.proposition_6_8 : Proposition_6_8,
   Examples.example_5_3, Examples.example_5_12, Examples.example_8_1,
   Examples.example_8_1_local_minimizers).

Print Assumptions results.
