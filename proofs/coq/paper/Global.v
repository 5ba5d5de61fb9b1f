(** Section 5: global optimality, without constraints. *)

Require Export Local.

(** x is no worse than y exactly when f1 grows from x to y by at least what each element of df2(x)
    promises for f2. *)
Lemma as_good_as {n} (f : DP n) x y :
  f x <= f y ↔ ∀ θ w, (θ; w) ∈ d (f2 f) x → θ + ⟨w, y ⊖ x⟩ <= f1 f y - f1 f x.
Proof.
  unfold difference. split.
  - intros ? θ w H'%(d_below _ _ _ _ y). lra.
  - intros H. destruct (d_attains (f2 f) x y) as (θ & w & Hw%H & ?). lra.
Qed.

Lemma L_below {n} (f : DP n) θ w x y z :
  z ∈ L f θ w x → ⟨z, (1; y ⊖ x)⟩ <= f1 f y - f1 f x - (θ + ⟨w, y ⊖ x⟩).
Proof.
  intros (v & Hv & ->). split_vec v as ξ u. apply (d_below _ _ _ _ y) in Hv.
  rewrite dot_sub_l, !dot_cons. lra.
Qed.

Lemma L_plus_in_L {n} (f : DP n) θ w x η v : (η; v) ∈ L_plus f θ w x → 0 <= η ∧ (η; v) ∈ L f θ w x.
Proof.
  intros (z & [Hz Hθ] & E). split; [|now exists z].
  split_vec z as ξ u. rewrite sub_cons in E. apply cons_injective in E as [-> _]. cbn in Hθ. lra.
Qed.

Theorem proposition_5_2 : Proposition_5_2.
Proof. intros n f x H y. apply as_good_as. intros θ w Hw%H%zero_in_L. now apply d_below. Qed.

Theorem proposition_5_5 : Proposition_5_5.
Proof.
  intros n f x. split.
  - intros Hmin θ w Hw. destruct (minorant (f1 f) x θ w) as (ξ & ? & ?).
    { intros y. now apply as_good_as. }
    exists (ξ - θ), (ξ; w). split; [split; [easy|cbn; lra]|vec_eq].
  - intros H y. apply as_good_as. intros θ w [η [? HL]%L_plus_in_L]%H.
    apply (L_below _ _ _ _ y) in HL. rewrite dot_cons, dot_zero_l in HL. lra.
Qed.

(** Half of Proposition 5.7, with a cone. *)
Lemma zero_in_hull {n} (A : set (Vec (S n))) z c m :
  z ∈ A → c ∈ cone A → 0 <= m → z ⊕ c = (m; zero) → zero ∈ conv (A ∪ only (-1; zero)).
Proof.
  intros Hz Hc Hm E. apply conv_plus_cone with z (m · (-1; zero) ⊕ c).
  - apply conv_in. now left.
  - constructor; [easy|now right|]. revert Hc. apply cone_mono. now left.
  - replace (z ⊕ _) with (z ⊕ c ⊖ (m; zero)) by vec_eq. now apply sub_zero.
Qed.

Theorem corollary_5_8 : Corollary_5_8.
Proof.
  intros n f x. split.
  - intros H%proposition_5_5 θ w [η [? HL]%L_plus_in_L]%H.
    apply (zero_in_hull _ (η; zero) zero η); [easy|constructor|easy|vec_eq].
  - intros H y. apply as_good_as. intros θ w Hw%H. apply Rnot_lt_le. intros Hbetter.
    revert Hw. apply (zero_not_in_conv _ (1; y ⊖ x)).
    intros z [Hz%(L_below _ _ _ _ y)| ->]; [|expand]; lra.
Qed.
