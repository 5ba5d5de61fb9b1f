(** Section 4: local optimality. *)

Require Export Lipschitz.

Lemma zero_in_L {n} (f : DP n) θ w x : zero ∈ L f θ w x ↔ (θ; w) ∈ d (f1 f) x.
Proof.
  split.
  - now intros (z & ? & ->%eq_sym%sub_zero).
  - exists (θ; w). split; [easy|vec_eq].
Qed.

(** Near x, f is at most the convex function f1 - ⟨w, .⟩, up to a constant. So x minimizes that
    function locally, and hence everywhere. *)
Lemma condition_4_1_necessary {n} (f : DP n) x : local_minimizer f x → condition_4_1 f x.
Proof.
  intros (ε & Hε & Hmin) w Hw. apply subgradient. intros y.
  destruct (small_step (‖y ⊖ x‖) ε Hε) as (t & Ht & Hsmall).
  assert (Hnear : f x <= f (x ⊕ t · (y ⊖ x))).
  { apply Hmin. replace (_ ⊖ x) with (t · (y ⊖ x)) by vec_eq. rewrite norm_scale; lra. }
  rewrite subgradient in Hw. specialize (Hw (x ⊕ t · (y ⊖ x))).
  pose proof (convex (f1 f) x y t). unfold difference in Hnear. expand in Hw. expand. nra.
Qed.

Lemma condition_4_1_sufficient {n} (f : DP n) x : condition_4_1 f x → local_minimizer f x.
Proof.
  intros H. destruct (active_nearby (f2 f) x) as (ε & ? & Hnear). exists ε. split; [easy|].
  intros y Hy. destruct (active_exists (f2 f) y) as [j Hj]. pose proof (Hnear y Hy j Hj) as Hjx.
  pose proof (H _ (active_in_subdifferential _ _ _ Hjx)) as Hslope.
  rewrite subgradient in Hslope. specialize (Hslope y). expand in Hslope.
  destruct Hj, Hjx. unfold difference, φ in *. lra.
Qed.

Theorem proposition_4_2 : Proposition_4_2.
Proof. split; [apply condition_4_1_necessary|apply condition_4_1_sufficient]. Qed.

Theorem proposition_4_5 : Proposition_4_5.
Proof.
  intros n f x. rewrite (proposition_4_2 n f x). unfold condition_4_1, condition_4_2.
  setoid_rewrite zero_in_L. now setoid_rewrite subdifferential_in_d.
Qed.
