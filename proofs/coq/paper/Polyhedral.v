(** Section 3: convex polyhedral functions, and what their sub- and codifferentials mean. *)

Require Export Farkas.

Lemma piece_at {n} (i : piece n) x y c : ⟨(φ i x - c; a i), (1; y ⊖ x)⟩ = φ i y - c.
Proof. unfold φ. expand. ring. Qed.

Lemma piece_along {n} (i : piece n) x t h : φ i (x ⊕ t · h) = φ i x + t * ⟨a i, h⟩.
Proof. unfold φ. expand. ring. Qed.

Lemma constraint_at {n} (i : constraint n) x y : ⟨(α i x; g i), (1; y ⊖ x)⟩ = α i y.
Proof. unfold α. expand. ring. Qed.

Section Polyhedral.
  Context {n : nat} (F : polyhedral n).

  (** * The maximum *)

  Lemma piece_le i x : In i (pieces F) → φ i x <= F x.
  Proof.
    unfold pieces, maximum. induction (others F) as [|j l IH]; cbn in *; [intros [->|[]]; lra|].
    intros [H|[->|H]]; [|apply Rmax_l|]; (eapply Rle_trans; [apply IH; auto|apply Rmax_r]).
  Qed.

  Lemma active_exists x : ∃ i, i ∈ active F x.
  Proof.
    unfold active, pieces, maximum. induction (others F) as [|j l (i & Hi & E)]; cbn in *; [eauto|].
    apply Rmax_case; [exists j|exists i]; tauto.
  Qed.

  Lemma finite_active x : finite (active F x).
  Proof. apply finite_filter. Qed.

  Lemma convex x y t : 0 <= t <= 1 → F (x ⊕ t · (y ⊖ x)) <= F x + t * (F y - F x).
  Proof.
    intros. destruct (active_exists (x ⊕ t · (y ⊖ x))) as (i & Hi & <-).
    pose proof (piece_le i x Hi). pose proof (piece_le i y Hi). unfold φ in *. expand. nra.
  Qed.

  (** * The codifferential *)

  Lemma piece_in_d i x : In i (pieces F) → (φ i x - F x; a i) ∈ d F x.
  Proof. intros. apply conv_in. now exists i. Qed.

  (** This and the next are Proposition 3.2. *)
  Lemma d_below x ξ u y : (ξ; u) ∈ d F x → ξ + ⟨u, y ⊖ x⟩ <= F y - F x.
  Proof.
    intros H. apply (conv_le _ (1; y ⊖ x) (F y - F x)) in H; [rewrite dot_cons in H; lra|].
    intros ? (i & Hi & ->). rewrite piece_at. pose proof (piece_le i y Hi). lra.
  Qed.

  Lemma d_attains x y : ∃ ξ u, (ξ; u) ∈ d F x ∧ ξ + ⟨u, y ⊖ x⟩ = F y - F x.
  Proof.
    destruct (active_exists y) as (i & Hi & <-). eexists _, _.
    split; [apply piece_in_d, Hi|]. unfold φ. expand. ring.
  Qed.

  Lemma d_nonpositive x ξ u : (ξ; u) ∈ d F x → ξ <= 0.
  Proof. intros H%(d_below _ _ _ x). expand in H. lra. Qed.

  (** The converse of [d_below], on a feasible set: every optimality condition comes from it. *)
  Theorem minorant_over C x θ w : x ∈ feasible C →
    (∀ y, y ∈ feasible C → θ + ⟨w, y ⊖ x⟩ <= F y - F x) →
    ∃ z c m, z ∈ d F x ∧ c ∈ cone (normals C x) ∧ 0 <= m ∧ z ⊖ (θ; w) ⊕ c = (m; zero).
  Proof.
    intros Hx Hbelow. unfold d. set (A := image _ (members (pieces F))).
    destruct (motzkin A (normals C x) (θ; w)) as [(h & HC & HF)|];
      [unfold A, normals; auto with finite..|exfalso|easy].
    - eexists. apply image_in. now left.
    - intros ? (i & Hi%Hx & ->). expand. lra.
    - replace h with (x ⊕ h ⊖ x) in HC, HF by vec_eq.
      destruct (active_exists (x ⊕ h)) as (i & Hi & E).
      specialize (HF _ (image_in _ _ i Hi)). rewrite dot_sub_l, piece_at, dot_cons in HF.
      enough (x ⊕ h ∈ feasible C) as H%Hbelow by lra.
      intros k Hk. rewrite <- (constraint_at k x). apply HC. now exists k.
  Qed.

  Corollary minorant x θ w :
    (∀ y, θ + ⟨w, y ⊖ x⟩ <= F y - F x) → ∃ ξ, θ <= ξ ∧ (ξ; w) ∈ d F x.
  Proof.
    intros H. destruct (minorant_over nil x θ w) as (z & c & m & Hz & Hc & ? & E); [easy..|].
    apply cone_of_nothing in Hc as ->; [|now intros ? (? & [] & _)].
    exists (θ + m). split; [lra|]. replace (θ + m; w) with ((m; zero) ⊕ (θ; w)) by vec_eq.
    rewrite <- E. now replace (_ ⊕ _) with z by vec_eq.
  Qed.

  (** * The subdifferential *)

  Lemma active_in_subdifferential i x : i ∈ active F x → a i ∈ ∂ F x.
  Proof. intros. now apply conv_in, image_in. Qed.

  (** The display after (3.3). *)
  Lemma subdifferential_in_d x v : v ∈ ∂ F x ↔ (0; v) ∈ d F x.
  Proof.
    split.
    - induction 1 as [? (i & [Hi E] & ->)|t y z].
      + replace 0 with (φ i x - F x) by lra. now apply piece_in_d.
      + replace (0; _) with (t · (0; y) ⊕ (1 - t) · (0; z)) by vec_eq. now apply conv_mix.
    - enough (∀ z, z ∈ d F x → ∀ u, z = (0; u) → u ∈ ∂ F x) by eauto.
      induction 1 as [? (i & Hi & ->)|t y z Ht Hy IHy Hz IHz]; intros u E.
      + apply cons_injective in E as [? <-]. apply active_in_subdifferential. split; [easy|lra].
      + split_vec y as ξ y'. split_vec z as η z'. apply d_nonpositive in Hy, Hz.
        rewrite !scale_cons, add_cons in E. apply cons_injective in E as [E <-].
        destruct (Req_dec t 0) as [->|]; [apply IHz; replace η with 0 by lra; vec_eq|].
        assert (ξ = 0) as -> by nra.
        destruct (Req_dec t 1) as [->|]; [apply IHy; vec_eq|].
        assert (η = 0) as -> by nra. apply conv_mix; [easy|now apply IHy|now apply IHz].
  Qed.

  Lemma subgradient x v : v ∈ ∂ F x ↔ ∀ y, F y >= F x + ⟨v, y ⊖ x⟩.
  Proof.
    rewrite subdifferential_in_d. split.
    - intros H y. apply (d_below _ _ _ y) in H. lra.
    - intros H. destruct (minorant x 0 v) as (ξ & ? & Hd); [intros y; specialize (H y); lra|].
      pose proof (d_nonpositive _ _ _ Hd). now replace 0 with ξ by lra.
  Qed.

  (** * A function that is bounded below attains its minimum *)

  Lemma level_attained m : (∀ ε, 0 < ε → ∃ y, F y < m + ε) → ∃ y, F y <= m.
  Proof.
    intros Hnear. set (G := image (λ i, (- b i - m; a i)) (members (pieces F))).
    assert (Hvalue : ∀ (i : piece n) y, ⟨(- b i - m; a i), (1; y)⟩ = φ i y - m).
    { intros. unfold φ. expand. ring. }
    destruct (farkas G) as [[y Hy]|Hcone]; [unfold G; auto with finite| |exfalso].
    - exists y. destruct (active_exists y) as (i & Hi & <-).
      specialize (Hy _ (image_in _ _ i Hi)). rewrite Hvalue in Hy. lra.
    - assert (H : ∀ c, c ∈ cone G → ∃ K, 0 <= K ∧ ∀ y, ⟨c, (1; y)⟩ <= K * (F y - m)).
      { induction 1 as [|t ? c ? (i & Hi & ->) _ (K & ? & HK)]; [exists 0|exists (t + K)];
          (split; [lra|intros y]); [expand; lra|].
        rewrite dot_add_l, dot_scale_l, Hvalue.
        pose proof (piece_le i y Hi). specialize (HK y). nra. }
      apply H in Hcone as (K & ? & HK). destruct (small_step K 1) as (ε & [Hε _] & ?); [lra|].
      destruct (Hnear ε Hε) as [y Hy]. specialize (HK y). expand in HK. nra.
  Qed.

  Theorem minimum_or_unbounded : (∃ y, global_minimizer F y) ∨ unbounded_below F.
  Proof.
    destruct (classic (unbounded_below F)) as [|[M HM]%not_all_ex_not]; [now right|left].
    destruct (completeness (λ r, ∃ y, r = - F y)) as (s & Hupper & Hleast);
      [|now exists (- F zero), zero|].
    { exists (- M). intros ? [y ->]. apply (not_ex_all_not _ _) with (n := y) in HM. lra. }
    destruct (level_attained (- s)) as [x Hx].
    - intros ε ?. apply not_all_not_ex. intros Hfar. enough (s <= s - ε) by lra.
      apply Hleast. intros ? [y ->]. specialize (Hfar y). lra.
    - exists x. intros y. enough (- F y <= s) by lra. apply Hupper. now exists y.
  Qed.
End Polyhedral.

#[export] Hint Resolve finite_active : finite.

Theorem subgradients : Subgradients.
Proof. exact @subgradient. Qed.
