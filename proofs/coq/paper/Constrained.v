(** Section 5.1: Corollary 5.10, in the two forms that are true. *)

Require Export Global.

Theorem corollary_5_10_corrected : Corollary_5_10_corrected.
Proof.
  intros n f C x. split; intros [Hx H]; (split; [easy|]).
  - intros θ w Hw. destruct (minorant_over (f1 f) C x θ w Hx) as (z & c & m & ? & ? & ? & ?).
    { intros y Hy. apply as_good_as; auto. }
    exists (z ⊖ (θ; w)), c, m. repeat split; [now exists z|easy|lra|easy].
  - intros y Hy. apply as_good_as. intros θ w (z & c & m & Hz & Hc & ? & E)%H.
    apply (L_below _ _ _ _ y) in Hz. apply (cone_le _ (1; y ⊖ x)) in Hc.
    + apply (f_equal (λ v, ⟨v, (1; y ⊖ x)⟩)) in E.
      rewrite dot_add_l, dot_cons, dot_zero_l in E. lra.
    + intros ? (i & Hi & ->). rewrite constraint_at. now apply Hy.
Qed.

Lemma condition_5_6_necessary {n} (f : DP n) C x :
  minimizer_over (feasible C) f x → condition_5_6 f C x.
Proof.
  intros [_ H]%corollary_5_10_corrected θ w (z & c & m & Hz & Hc & ? & E)%H.
  apply (zero_in_hull _ z c m); [now left| |lra|easy]. revert Hc. apply cone_mono. now right.
Qed.

(** (5.6) compares x only with the points that satisfy every constraint strictly. *)
Lemma condition_5_6_strict {n} (f : DP n) C x y :
  condition_5_6 f C x → (∀ i, In i C → α i y < 0) → f x <= f y.
Proof.
  intros H Hy. apply as_good_as. intros θ w Hw%H. apply Rnot_lt_le. intros Hbetter.
  revert Hw. apply (zero_not_in_conv _ (1; y ⊖ x)).
  intros z [[Hz%(L_below _ _ _ _ y)|(i & Hi%Hy & ->)]| ->]; [|rewrite constraint_at|expand]; lra.
Qed.

(** A better feasible point y stays better when it is moved a little towards the Slater point s. *)
Theorem corollary_5_10_with_a_slater_point : Corollary_5_10_with_a_slater_point.
Proof.
  intros n f C x Hx [s Hs]. split; [apply condition_5_6_necessary|].
  intros H. split; [easy|]. intros y Hy. apply Rnot_lt_le. intros Hbetter.
  destruct (active_exists (f2 f) y) as (j & Hj & Ej).
  destruct (small_step (f1 f s - f1 f y - ⟨a j, s ⊖ y⟩) (f x - f y)) as (t & Ht & Hsmall); [lra|].
  assert (Hmoved : f x <= f (y ⊕ t · (s ⊖ y))).
  { apply (condition_5_6_strict f C _ _ H). intros i Hi.
    specialize (Hs i Hi). specialize (Hy i Hi). unfold α in *. expand. nra. }
  pose proof (convex (f1 f) y s t).
  apply (piece_le _ _ (y ⊕ t · (s ⊖ y))) in Hj. rewrite piece_along in Hj.
  unfold difference in *. lra.
Qed.
