(** Section 6.1: Algorithm 6.3 stops. *)

Require Export Local.

Section Descent.
  Context {n : nat} (f : DP n).

  (** * The convex problem (6.7) *)

  Lemma g_above j x : In j (pieces (f2 f)) → f x <= g_ f j x.
  Proof. intros H%(piece_le _ _ x). unfold difference, g_, φ in *. lra. Qed.

  Lemma g_touches j x : j ∈ active (f2 f) x → g_ f j x = f x.
  Proof. intros [_ H]. unfold difference, g_, φ in *. lra. Qed.

  Lemma g_is_polyhedral j : ∃ F : polyhedral n, ∀ x, F x = g_ f j x.
  Proof.
    set (less i := {| a := a i ⊖ a j; b := b i - b j |}).
    exists {| first := less (first (f1 f)); others := map less (others (f1 f)) |}. intros x.
    assert (E : ∀ i, φ (less i) x = φ i x - φ j x) by (intros; unfold φ; cbn; expand; ring).
    unfold g_, maximum. cbn [first others].
    induction (others (f1 f)) as [|i l IH]; cbn [map fold_right]; rewrite ?IH, E.
    - unfold φ. ring.
    - unfold Rmax, φ. repeat destruct Rle_dec; lra.
  Qed.

  Lemma solved_or_unbounded j : In j (pieces (f2 f)) →
    (∃ y, global_minimizer (g_ f j) y) ∨ (unbounded_below (g_ f j) ∧ unbounded_below f).
  Proof.
    intros Hj. destruct (g_is_polyhedral j) as [F E].
    destruct (minimum_or_unbounded F) as [[y Hy]|H]; [left|right].
    - exists y. intros z. now rewrite <- !E.
    - split; intros M; destruct (H M) as [y Hy]; exists y; rewrite E in Hy; [easy|].
      pose proof (g_above j y Hj). lra.
  Qed.

  (** * The choice (6.6) *)

  Lemma distance_to_subdifferential x w : ∃ r, is_distance w (∂ (f1 f) x) r.
  Proof.
    apply distance_exists; [auto with finite|].
    destruct (active_exists (f1 f) x) as [i Hi]. exists (a i). now apply image_in.
  Qed.

  (** Remark 6.5: the greatest distance is reached at a piece. *)
  Lemma can_select x : ¬ condition_4_1 f x → ∃ j, selects f x j.
  Proof.
    intros H.
    destruct (finite_maximum (active (f2 f) x) (λ j, is_distance (a j) (∂ (f1 f) x)))
      as (j & r & Hj & Hr & Hmax);
      [apply finite_active|apply active_exists|intros; apply distance_to_subdifferential|].
    exists j. split; [easy|]. split; [easy|]. exists r. split; [easy|]. intros w s Hw [_ Hs].
    apply (conv_within _ (image a (active (f1 f) x)) r) in Hw as (v & Hv%Hs & Hclose).
    - rewrite norm_sub_comm in Hclose. lra.
    - intros ? (i & (? & [(v & ? & <-) _] & ?)%Hmax & ->). exists v. now rewrite norm_sub_comm.
  Qed.

  Lemma selected_outside x j : selects f x j → ¬ a j ∈ ∂ (f1 f) x.
  Proof.
    intros (Hfails & _ & r & [_ Hr] & Hmax) Hinside%Hr. apply Hfails. intros w Hw.
    destruct (distance_to_subdifferential x w) as [s Hs]. specialize (Hmax w s Hw Hs).
    destruct Hs as [(v & Hv & <-) _].
    replace (a j ⊖ a j) with (0 · a j) in Hinside by vec_eq. rewrite norm_scale in Hinside by lra.
    destruct (zero_or_positive (v ⊖ w)) as [->%sub_zero|H]; [easy|].
    rewrite <- norm_square in H. pose proof (norm_nonnegative (v ⊖ w)). nra.
  Qed.

  Lemma selected_descends x j : selects f x j → ∃ y, g_ f j y < f x.
  Proof.
    intros H. apply not_all_not_ex. intros Hnone. apply (selected_outside x j H), subgradient.
    intros y. specialize (Hnone y). rewrite <- (g_touches j x) in Hnone by apply H.
    unfold g_ in Hnone. expand. lra.
  Qed.

  Lemma step_descends x y : step f x y → f y < f x.
  Proof.
    intros (j & Hj & Hy). destruct (selected_descends x j Hj) as [z ?]. specialize (Hy z).
    enough (f y <= g_ f j y) by lra. apply g_above, Hj.
  Qed.

  (** * No piece is selected twice (Proposition 6.7) *)

  (** Distinct pieces, none of which can lead below f(x). *)
  Definition spent (l : list (piece n)) x :=
    NoDup l ∧ incl l (pieces (f2 f)) ∧ ∀ j y, In j l → f x <= g_ f j y.

  Lemma selected_is_new l x j : spent l x → selects f x j →
    NoDup (j :: l) ∧ incl (j :: l) (pieces (f2 f)).
  Proof.
    intros (? & ? & Hspent) Hj. split; [|apply incl_cons; [apply Hj|easy]].
    constructor; [|easy]. destruct (selected_descends x j Hj) as [y ?].
    intros Hin%(Hspent j y). lra.
  Qed.

  Lemma each_step_spends_a_piece (x : nat → Vec n) k :
    (∀ i, (i < k)%nat → step f (x i) (x (S i))) → ∃ l, length l = k ∧ spent l (x k).
  Proof.
    induction k as [|k IH]; intros Hrun; [exists nil; now repeat constructor|].
    destruct IH as (l & Hlength & Hl); [auto|]. specialize (Hrun k (le_n _)).
    pose proof (step_descends _ _ Hrun). destruct Hrun as (j & Hj & Hmin).
    exists (j :: l). split; [cbn; congruence|]. apply and_assoc.
    split; [now apply selected_is_new with (x k)|]. intros i y [<-|Hi].
    - eapply Rle_trans; [apply g_above, Hj|apply Hmin].
    - apply Rle_trans with (f (x k)); [lra|now apply Hl].
  Qed.
End Descent.

Theorem proposition_6_6 : Proposition_6_6.
Proof. exact @step_descends. Qed.

Theorem proposition_6_8 : Proposition_6_8.
Proof.
  intros n f x k (l & <- & Hl)%each_step_spends_a_piece.
  split; [apply NoDup_incl_length; apply Hl|]. split; [apply proposition_4_2|].
  intros [j Hj]%can_select. repeat split.
  - apply (@NoDup_incl_length _ (j :: l)); now apply (selected_is_new f l _ j Hl).
  - now exists j.
  - intros i Hi. apply solved_or_unbounded, Hi.
Qed.
