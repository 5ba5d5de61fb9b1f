(** Notation and tactics for problems whose data are given as numbers. *)

Require Export Constrained.
Export ListNotations.

Notation "⟦ x , .. , y ⟧" := (Vector.cons R x _ .. (Vector.cons R y _ (Vector.nil R)) ..).

(** The piece ⟨slope, x⟩ + constant. *)
Definition affine {n} (slope : Vec n) constant := {| a := slope; b := - constant |}.
Notation "'Max' [ i ]" := {| first := i; others := [] |}.
Notation "'Max' [ i ; j ; .. ; k ]" := {| first := i; others := cons j .. (cons k nil) .. |}.

Lemma vec_one (x : Vec 1) : ∃ t, x = ⟦t⟧.
Proof. split_vec x as t u. exists t. now rewrite (vec_nil u). Qed.

Lemma norm_one s t : ‖⟦s⟧ ⊖ ⟦t⟧‖ = Rabs (s - t).
Proof. rewrite <- sqrt_Rsqr_abs. unfold norm, Rsqr. f_equal. expand. ring. Qed.

(** Goes through the cases of each maximum and absolute value, innermost first. *)
Ltac cases :=
  unfold Rmax, Rabs in *;
  repeat match goal with
  | |- context [Rle_dec ?x ?y] =>
    lazymatch y with context [Rle_dec] => fail | _ => destruct (Rle_dec x y); try lra end
  | _ : context [Rle_dec ?x ?y] |- _ => destruct (Rle_dec x y); try lra
  | |- context [Rcase_abs ?x] => destruct (Rcase_abs x); try lra
  | _ : context [Rcase_abs ?x] |- _ => destruct (Rcase_abs x); try lra
  end; lra.

(** Writes a function's value, or a constraint's, in terms of numbers. *)
Ltac evaluate := unfold difference, maximum, φ, α; cbn; expand.
