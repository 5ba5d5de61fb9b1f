(** How active sets and codifferentials move with the point: Proposition 3.1. *)

Require Export Polyhedral.

Section Lipschitz.
  Context {n : nat} (F : polyhedral n).

  Lemma gaps_lipschitz : ∃ K, 0 < K ∧
    ∀ i x y, In i (pieces F) → (φ i x - F x) - (φ i y - F y) <= K * ‖x ⊖ y‖.
  Proof.
    destruct (finite_bound (members (pieces F)) (λ i, ‖a i‖)) as (K & ? & HK);
      [apply finite_members|].
    assert (Hpiece : ∀ i x y, In i (pieces F) → φ i x - φ i y <= K * ‖x ⊖ y‖).
    { intros i x y Hi%HK. pose proof (cauchy_schwarz (a i) (x ⊖ y)) as Hslope. expand in Hslope.
      pose proof (norm_nonnegative (x ⊖ y)). unfold φ. nra. }
    exists (2 * K). split; [lra|]. intros i x y Hi. destruct (active_exists F y) as (j & Hj & <-).
    pose proof (piece_le F j x Hj). apply (Hpiece i x y) in Hi. apply (Hpiece j y x) in Hj.
    rewrite norm_sub_comm in Hj. lra.
  Qed.

  (** The heart of Corollary 3.3. *)
  Lemma active_nearby x : ∃ ε, 0 < ε ∧ ∀ y, ‖y ⊖ x‖ < ε → active F y ⊆ active F x.
  Proof.
    destruct gaps_lipschitz as (K & ? & HK).
    (* No inactive piece has a gap below 1/M. *)
    destruct (finite_bound (members (pieces F)) (λ i, / (F x - φ i x))) as (M & ? & HM);
      [apply finite_members|].
    destruct (small_step (K * M) 1) as (ε & [? _] & Hε); [lra|].
    exists ε. split; [easy|]. intros y Hy i [Hi E]. split; [easy|].
    destruct (piece_le F i x Hi) as [Hgap|]; [exfalso|easy].
    specialize (HK i y x Hi). specialize (HM i Hi). cbv beta in HM.
    assert ((F x - φ i x) * / (F x - φ i x) = 1) by (field; lra).
    assert (F x - φ i x < K * ε) by nra. assert (1 <= (F x - φ i x) * M) by nra. nra.
  Qed.

  Lemma d_lipschitz : ∃ K, 0 < K ∧
    ∀ L_H x y, K <= L_H → hausdorff_at_most (d F x) (d F y) (L_H * ‖x ⊖ y‖).
  Proof.
    destruct gaps_lipschitz as (K & ? & HK). exists K. split; [easy|]. intros L_H x y ?.
    enough (H' : ∀ x y z, z ∈ d F x → ∃ z', z' ∈ d F y ∧ ‖z ⊖ z'‖ <= L_H * ‖x ⊖ y‖).
    { split; [|rewrite norm_sub_comm]; apply H'. }
    clear x y. intros x y. apply conv_within. intros ? (i & Hi & ->).
    eexists. split; [apply piece_in_d, Hi|].
    pose proof (HK i x y Hi). pose proof (HK i y x Hi) as Hback. rewrite norm_sub_comm in Hback.
    pose proof (norm_nonnegative (x ⊖ y)). assert (K * ‖x ⊖ y‖ <= L_H * ‖x ⊖ y‖) by nra.
    apply norm_le; [nra|]. rewrite sub_cons. expand. set (r := L_H * _) in *.
    set (s := φ i x - F x - _) in *. assert (- r <= s <= r) by (unfold s in *; lra). nra.
  Qed.
End Lipschitz.

Theorem proposition_3_1 : Proposition_3_1.
Proof.
  intros n f. destruct (d_lipschitz (f1 f)) as (K1 & ? & H1), (d_lipschitz (f2 f)) as (K2 & ? & H2).
  exists (K1 + K2). split; [lra|]. split; [apply H1|apply H2]; lra.
Qed.
