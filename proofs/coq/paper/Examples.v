(** The conditions on the paper's examples. Each holds somewhere and fails somewhere, so none of
    the definitions is empty. proofs/test_coq_examples.py reads the functions and the rows of
    [verdicts] from this file, and asks dpexact for the same answers. *)

Require Import Numbers.

Definition holds (P : Prop) := P.
Definition fails (P : Prop) := ¬ P.

Definition verdicts {n} (f : DP n) x (v1 v2 v3 v4 v5 : Prop → Prop) :=
  v1 (condition_4_1 f x) ∧ v2 (condition_4_2 f x) ∧
  v3 (condition_5_1 f x) ∧ v4 (condition_of_5_5 f x) ∧ v5 (condition_5_4 f x).

(** * Tools *)

Lemma by_the_theorems {n} (f : DP n) x :
  (condition_4_1 f x ↔ local_minimizer f x) ∧ (condition_4_2 f x ↔ local_minimizer f x) ∧
  (condition_of_5_5 f x ↔ global_minimizer f x) ∧ (condition_5_4 f x ↔ global_minimizer f x).
Proof.
  now rewrite <- (proposition_4_2 n), <- (proposition_4_5 n),
    <- (proposition_5_5 n), <- (corollary_5_8 n).
Qed.

(** Proves rows from a function's minimizers and the fact that it never meets (5.1). *)
Ltac rows local global never_5_1 :=
  repeat lazymatch goal with |- verdicts _ _ _ _ _ _ _ ∧ _ => split end;
  lazymatch goal with |- verdicts ?f ?x _ _ _ _ _ =>
    unfold verdicts, holds, fails; destruct (by_the_theorems f x) as (-> & -> & -> & ->)
  end;
  rewrite local, global; repeat split; try apply never_5_1; lra.

Lemma local_in_one_variable (f : Vec 1 → R) t :
  local_minimizer f ⟦t⟧ ↔ ∃ ε, 0 < ε <= / 2 ∧ ∀ s, t - ε <= s <= t + ε → f ⟦t⟧ <= f ⟦s⟧.
Proof.
  split; intros (ε & ? & H).
  - destruct (small_step 1 ε) as (δ & ? & ?); [lra|]. exists (δ / 2). split; [lra|].
    intros s ?. apply H. rewrite norm_one. cases.
  - exists ε. split; [lra|]. intros y. destruct (vec_one y) as [s ->].
    rewrite norm_one. intros. apply H. cases.
Qed.

Lemma global_only_at_zero (f : Vec 1 → R) t :
  (∀ s, s ≠ 0 → f ⟦0⟧ < f ⟦s⟧) → global_minimizer f ⟦t⟧ ↔ t = 0.
Proof.
  intros H. split.
  - intros Hmin. specialize (Hmin ⟦0⟧). destruct (Req_dec t 0) as [|Ht%H]; lra.
  - intros -> y. destruct (vec_one y) as [s ->]. destruct (Req_dec s 0) as [->|Hs%H]; lra.
Qed.

(** The argument of Example 5.3: df2(x) has a point with θ < 0, and df1(x) has none. *)
Lemma fails_5_1 {n} (f : DP n) x j : In j (pieces (f2 f)) → φ j x < f2 f x →
  members (pieces (f1 f)) ⊆ active (f1 f) x → ¬ condition_5_1 f x.
Proof.
  intros Hj ? Hactive Hholds. apply (piece_in_d _ _ x), Hholds, zero_in_L in Hj.
  apply (conv_ge _ (1; zero) 0) in Hj; [expand in Hj; lra|].
  intros ? (i & [_ ?]%Hactive & ->). expand. lra.
Qed.

(** * Example 5.3 *)

Definition f_5_3 := {|
  f1 := Max [affine ⟦-2⟧ 0; affine ⟦0⟧ 0];
  f2 := Max [affine ⟦-1⟧ 0; affine ⟦0⟧ (-1)] |}.

Lemma value_5_3 t : f_5_3 ⟦t⟧ = Rmax (-2 * t) 0 - Rmax (- t) (-1).
Proof. evaluate. cases. Qed.

Lemma local_5_3 t : local_minimizer f_5_3 ⟦t⟧ ↔ t = 0 ∨ t > 1.
Proof.
  rewrite local_in_one_variable. setoid_rewrite value_5_3. split.
  - intros (ε & ? & H). destruct (Rtotal_order t 0) as [|[|]]; [|now left|].
    + destruct (small_step 1 (Rmin ε (- t))) as (δ & ? & Hδ%Rmin_Rgt); [apply Rmin_pos; lra|].
      generalize (H (t + δ) ltac:(lra)). cases.
    + destruct (small_step 1 (Rmin ε t)) as (δ & ? & Hδ%Rmin_Rgt); [apply Rmin_pos; lra|].
      generalize (H (t - δ) ltac:(lra)). cases.
  - intros [->|]; [exists (/ 2); split; [lra|intros; cases]|].
    destruct (small_step 1 (t - 1)) as (δ & ? & ?); [lra|].
    exists (δ / 2). split; [lra|intros; cases].
Qed.

Lemma global_5_3 t : global_minimizer f_5_3 ⟦t⟧ ↔ t = 0.
Proof. apply global_only_at_zero. intros. rewrite !value_5_3. cases. Qed.

Lemma never_5_1_on_5_3 t : ¬ condition_5_1 f_5_3 ⟦t⟧.
Proof.
  intros H. assert (t = 0) as -> by now apply global_5_3, proposition_5_2.
  revert H. apply fails_5_1 with (affine ⟦0⟧ (-1)); [cbn; auto|evaluate; cases|].
  intros i Hi. split; [easy|]. destruct Hi as [<-|[<-|[]]]; evaluate; cases.
Qed.

Theorem example_5_3 :
  (*                   (4.1) (4.2) (5.1) 5.5   (5.4) *)
  verdicts f_5_3 ⟦-1⟧  fails fails fails fails fails ∧
  verdicts f_5_3 ⟦0⟧   holds holds fails holds holds ∧
  verdicts f_5_3 ⟦1/2⟧ fails fails fails fails fails ∧
  verdicts f_5_3 ⟦1⟧   fails fails fails fails fails ∧
  verdicts f_5_3 ⟦2⟧   holds holds fails fails fails.
Proof. rows local_5_3 global_5_3 never_5_1_on_5_3. Qed.

(** * Example 8.1 *)

Definition f_8_1 := {|
  f1 := Max [affine ⟦1⟧ 1; affine ⟦-1⟧ 1];
  f2 := Max [affine ⟦0⟧ 1; affine ⟦1⟧ 0; affine ⟦-1⟧ 0] |}.

Lemma value_8_1 t : f_8_1 ⟦t⟧ = 1 + Rabs t - Rmax 1 (Rabs t).
Proof. evaluate. unfold Rabs. destruct (Rcase_abs t); cases. Qed.

(** The paper counts 1 and -1 too. *)
Theorem example_8_1_local_minimizers t : local_minimizer f_8_1 ⟦t⟧ ↔ t = 0 ∨ t < -1 ∨ t > 1.
Proof.
  rewrite local_in_one_variable. setoid_rewrite value_8_1. split.
  - intros (ε & ? & H). destruct (Req_dec t 0); [now left|].
    destruct (small_step 1 (Rmin ε (Rabs t))) as (δ & ? & Hδ%Rmin_Rgt);
      [apply Rmin_pos; cases|].
    destruct (Rle_dec t 0); [generalize (H (t + δ) ltac:(lra))|generalize (H (t - δ) ltac:(lra))];
      clear H; cases.
  - intros [->|]; [exists (/ 2); split; [lra|intros; cases]|].
    destruct (small_step 1 (Rabs t - 1)) as (δ & ? & ?); [cases|].
    exists (δ / 2). split; [lra|intros; cases].
Qed.

Lemma global_8_1 t : global_minimizer f_8_1 ⟦t⟧ ↔ t = 0.
Proof. apply global_only_at_zero. intros. rewrite !value_8_1. cases. Qed.

Lemma never_5_1_on_8_1 t : ¬ condition_5_1 f_8_1 ⟦t⟧.
Proof.
  intros H. assert (t = 0) as -> by now apply global_8_1, proposition_5_2.
  revert H. apply fails_5_1 with (affine ⟦1⟧ 0); [cbn; auto|evaluate; cases|].
  intros i Hi. split; [easy|]. destruct Hi as [<-|[<-|[]]]; evaluate; cases.
Qed.

Theorem example_8_1 :
  (*                   (4.1) (4.2) (5.1) 5.5   (5.4) *)
  verdicts f_8_1 ⟦-2⟧  holds holds fails fails fails ∧
  verdicts f_8_1 ⟦-1⟧  fails fails fails fails fails ∧
  verdicts f_8_1 ⟦0⟧   holds holds fails holds holds ∧
  verdicts f_8_1 ⟦1/2⟧ fails fails fails fails fails ∧
  verdicts f_8_1 ⟦1⟧   fails fails fails fails fails ∧
  verdicts f_8_1 ⟦2⟧   holds holds fails fails fails.
Proof. rows example_8_1_local_minimizers global_8_1 never_5_1_on_8_1. Qed.

(** * Example 5.12, where (5.1) holds *)

Definition f_5_12 := {|
  f1 := Max [affine ⟦3, 3⟧ (-6); affine ⟦-6, 3⟧ (-12); affine ⟦3, -9⟧ (-6); affine ⟦-9, 3⟧ (-6)];
  f2 := Max [affine ⟦-1, -1⟧ (-3); affine ⟦-3, -3⟧ (-3); affine ⟦-4, 3⟧ (-5)] |}.

Lemma meets_5_1 : condition_5_1 f_5_12 ⟦0, 0⟧.
Proof.
  assert (E1 : f1 f_5_12 ⟦0, 0⟧ = -6) by (evaluate; cases).
  assert (E2 : f2 f_5_12 ⟦0, 0⟧ = -3) by (evaluate; cases).
  pose proof (λ i, piece_in_d (f1 f_5_12) i ⟦0, 0⟧) as Hpieces. apply Forall_forall in Hpieces.
  rewrite E1 in Hpieces. unfold pieces in Hpieces. cbn [f1 f_5_12 first others] in Hpieces.
  rewrite !Forall_cons_iff in Hpieces. destruct Hpieces as (H1 & H2 & H3 & H4 & _).
  assert (half : 0 <= / 2 <= 1) by lra. assert (third : 0 <= / 3 <= 1) by lra.
  (* Each of the three corners of df2 is a mixture of the corners H1 to H4 of df1. *)
  intros θ w Hw. apply zero_in_L. revert Hw. apply conv_least. rewrite E2.
  intros ? (j & [<-|[<-|[<-|[]]]] & ->).
  - refine (eq_ind _ _ (conv_mix _ _ _ _ third H1 (conv_mix _ _ _ _ half H3 H4)) _ _).
    evaluate. vec_eq.
  - refine (eq_ind _ _ (conv_mix _ _ _ _ half H3 H4) _ _). evaluate. vec_eq.
  - refine (eq_ind _ _ (conv_mix _ _ _ _ third H2 (conv_mix _ _ _ _ half H1 H4)) _ _).
    evaluate. vec_eq.
Qed.

Theorem example_5_12 :
  verdicts f_5_12 ⟦0, 0⟧ holds holds holds holds holds.
Proof.
  pose proof meets_5_1 as H. pose proof (proposition_5_2 _ _ _ H) as Hglobal.
  assert (local_minimizer f_5_12 ⟦0, 0⟧) by (exists 1; split; [lra|auto]).
  pose proof (by_the_theorems f_5_12 ⟦0, 0⟧). unfold verdicts, holds. tauto.
Qed.
