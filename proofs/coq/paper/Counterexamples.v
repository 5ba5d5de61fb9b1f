(** Corollary 5.10 is false as printed. *)

Require Import Numbers.

(** Minimize x1 subject to x2 <= 0, -x2 <= 0 and -x1 <= 0, at (1, 0). The first two constraints
    alone put 0 in the hull, whatever the objective is. *)
Lemma without_a_slater_point :
  ∃ (f : DP 2) C x, x ∈ feasible C ∧ condition_5_6 f C x ∧ ¬ minimizer_over (feasible C) f x.
Proof.
  set (up := {| g := ⟦0, 1⟧; p := 0 |}). set (down := {| g := ⟦0, -1⟧; p := 0 |}).
  set (C := [up; down; {| g := ⟦-1, 0⟧; p := 0 |}]).
  assert (Hfeasible : ∀ t, 0 <= t → ⟦t, 0⟧ ∈ feasible C).
  { intros t ? i [<-|[<-|[<-|[]]]]; evaluate; lra. }
  exists {| f1 := Max [affine ⟦1, 0⟧ 0]; f2 := Max [affine ⟦0, 0⟧ 0] |}, C, ⟦1, 0⟧. repeat split.
  - apply Hfeasible. lra.
  - intros θ w _.
    replace (@zero 3) with (/ 2 · (α up ⟦1, 0⟧; g up) ⊕ (1 - / 2) · (α down ⟦1, 0⟧; g down))
      by (evaluate; vec_eq).
    apply conv_mix; [lra|..]; apply conv_in; left; right; [exists up|exists down]; cbn; auto.
  - intros [_ H]. generalize (H _ (Hfeasible 0 (Rle_refl 0))). evaluate. lra.
Qed.

(** Minimize x subject to -x <= 0, at the infeasible point -1. *)
Lemma at_an_infeasible_point :
  ∃ (f : DP 1) C x, has_slater_point C ∧ condition_5_6 f C x ∧ ¬ minimizer_over (feasible C) f x.
Proof.
  set (sign := {| g := ⟦-1⟧; p := 0 |}).
  exists {| f1 := Max [affine ⟦1⟧ 0]; f2 := Max [affine ⟦0⟧ 0] |}, [sign], ⟦-1⟧. repeat split.
  - exists ⟦1⟧. intros i [<-|[]]. evaluate. lra.
  - intros θ w Hw. assert (E : (θ; w) = ⟦0, 0⟧).
    { apply conv_only. revert Hw. apply conv_mono. intros ? (i & [<-|[]] & ->). evaluate. vec_eq. }
    apply cons_injective in E as [-> ->].
    eapply (zero_in_hull _ _ (1 · (α sign ⟦-1⟧; g sign) ⊕ zero) 1).
    + left. apply image_in, piece_in_d. now left.
    + constructor; [lra| |constructor]. right. exists sign. cbn. auto.
    + lra.
    + evaluate. vec_eq.
  - intros [H _]. generalize (H sign (or_introl eq_refl)). evaluate. lra.
Qed.

Theorem corollary_5_10_needs_a_hypothesis : Corollary_5_10_needs_a_hypothesis.
Proof. exact (conj without_a_slater_point at_an_infeasible_point). Qed.
