(** The inner product and the norm of R^n. *)

From Coq Require Export Lra Psatz Classical.
Require Export Statements.

(** * Coordinates *)

Lemma vec_nil (u : Vec 0) : u = Vector.nil R.
Proof. now apply (Vector.case0 (λ u, u = Vector.nil R)). Qed.

Lemma vec_cons {n} (z : Vec (S n)) : ∃ ξ u, z = (ξ; u).
Proof. eexists _, _. apply Vector.eta. Qed.

Tactic Notation "split_vec" ident(z) "as" ident(ξ) ident(u) :=
  destruct (vec_cons z) as (ξ & u & ->).

Lemma dot_nil (u v : Vec 0) : ⟨u, v⟩ = 0.
Proof. now rewrite (vec_nil u), (vec_nil v). Qed.

Section Pairs.
  Context {n : nat} (s t : R) (u v : Vec n).
  Lemma dot_cons : ⟨(s; u), (t; v)⟩ = s * t + ⟨u, v⟩. Proof. reflexivity. Qed.
  Lemma add_cons : (s; u) ⊕ (t; v) = (s + t; u ⊕ v). Proof. reflexivity. Qed.
  Lemma sub_cons : (s; u) ⊖ (t; v) = (s - t; u ⊖ v). Proof. reflexivity. Qed.
  Lemma scale_cons : s · (t; v) = (s * t; s · v). Proof. reflexivity. Qed.
  Lemma zero_cons : @zero (S n) = (0; zero). Proof. reflexivity. Qed.

  Lemma cons_injective : (s; u) = (t; v) → s = t ∧ u = v.
  Proof. apply Vector.cons_inj. Qed.
End Pairs.

(** * The inner product is symmetric, bilinear and positive definite *)

Lemma dot_comm {n} (u v : Vec n) : ⟨u, v⟩ = ⟨v, u⟩.
Proof.
  induction u as [|s n u IH]; [now rewrite !dot_nil|].
  split_vec v as t v'. rewrite !dot_cons, IH. ring.
Qed.

Lemma dot_add_l {n} (u v h : Vec n) : ⟨u ⊕ v, h⟩ = ⟨u, h⟩ + ⟨v, h⟩.
Proof.
  induction u as [|r n u IH]; [rewrite !dot_nil; ring|].
  split_vec v as s v'. split_vec h as t h'. rewrite add_cons, !dot_cons, IH. ring.
Qed.

Lemma dot_sub_l {n} (u v h : Vec n) : ⟨u ⊖ v, h⟩ = ⟨u, h⟩ - ⟨v, h⟩.
Proof.
  induction u as [|r n u IH]; [rewrite !dot_nil; ring|].
  split_vec v as s v'. split_vec h as t h'. rewrite sub_cons, !dot_cons, IH. ring.
Qed.

Lemma dot_scale_l {n} s (u h : Vec n) : ⟨s · u, h⟩ = s * ⟨u, h⟩.
Proof.
  induction u as [|r n u IH]; [rewrite !dot_nil; ring|].
  split_vec h as t h'. rewrite scale_cons, !dot_cons, IH. ring.
Qed.

Lemma dot_zero_l {n} (h : Vec n) : ⟨zero, h⟩ = 0.
Proof. induction h as [|t n h IH]; [apply dot_nil|]. rewrite zero_cons, dot_cons, IH. ring. Qed.

Lemma dot_add_r {n} (u v h : Vec n) : ⟨h, u ⊕ v⟩ = ⟨h, u⟩ + ⟨h, v⟩.
Proof. rewrite !(dot_comm h). apply dot_add_l. Qed.

Lemma dot_sub_r {n} (u v h : Vec n) : ⟨h, u ⊖ v⟩ = ⟨h, u⟩ - ⟨h, v⟩.
Proof. rewrite !(dot_comm h). apply dot_sub_l. Qed.

Lemma dot_scale_r {n} s (u h : Vec n) : ⟨h, s · u⟩ = s * ⟨h, u⟩.
Proof. rewrite !(dot_comm h). apply dot_scale_l. Qed.

Lemma dot_zero_r {n} (h : Vec n) : ⟨h, zero⟩ = 0.
Proof. rewrite dot_comm. apply dot_zero_l. Qed.

Lemma square_nonnegative {n} (u : Vec n) : 0 <= ⟨u, u⟩.
Proof. induction u; [rewrite dot_nil|rewrite dot_cons]; nra. Qed.

Lemma zero_or_positive {n} (u : Vec n) : u = zero ∨ 0 < ⟨u, u⟩.
Proof.
  induction u as [|s n u IH]; [now left|]. rewrite dot_cons.
  destruct IH as [->|]; [|right; nra]. rewrite dot_zero_l.
  destruct (Req_dec s 0) as [->|]; [now left|right; nra].
Qed.

Lemma vec_ext {n} (u v : Vec n) : (∀ h, ⟨u, h⟩ = ⟨v, h⟩) → u = v.
Proof.
  induction u as [|s n u IH]; intros H; [now rewrite (vec_nil v)|].
  split_vec v as t v'. f_equal.
  - specialize (H (1; zero)). rewrite !dot_cons, !dot_zero_r in H. lra.
  - apply IH. intros h. specialize (H (0; h)). rewrite !dot_cons in H. lra.
Qed.

(** From here on, vectors are handled through these lemmas alone. *)
Global Opaque zero add sub scale dot.

(** * Tactics

    [expand] multiplies out inner products. [vec_eq] turns an equation between vectors into one
    between their inner products with an arbitrary vector, and tries to close it. *)

#[export] Hint Rewrite @dot_add_l @dot_sub_l @dot_scale_l @dot_zero_l
  @dot_add_r @dot_sub_r @dot_scale_r @dot_zero_r @dot_cons @dot_nil : dot.

Tactic Notation "expand" := autorewrite with dot.
Tactic Notation "expand" "in" hyp(H) := autorewrite with dot in H.
Tactic Notation "expand" "in" "*" := autorewrite with dot in *.

Ltac coordinates h :=
  lazymatch type of h with
  | Vec (S _) => let ξ := fresh "ξ" in let u := fresh "h" in split_vec h as ξ u; coordinates u
  | _ => idtac
  end.

Ltac vec_eq :=
  let h := fresh "h" in apply vec_ext; intros h; coordinates h; expand; try (field; lra).

Lemma sub_zero {n} (u v : Vec n) : u ⊖ v = zero ↔ u = v.
Proof.
  split; [intros H|intros ->; vec_eq].
  replace u with (u ⊖ v ⊕ v) by vec_eq. rewrite H. vec_eq.
Qed.

(** * The norm *)

Lemma norm_nonnegative {n} (u : Vec n) : 0 <= ‖u‖.
Proof. apply sqrt_pos. Qed.

Lemma norm_square {n} (u : Vec n) : ‖u‖ * ‖u‖ = ⟨u, u⟩.
Proof. apply sqrt_sqrt, square_nonnegative. Qed.

Lemma norm_le {n} (u : Vec n) r : 0 <= r → ‖u‖ <= r ↔ ⟨u, u⟩ <= r * r.
Proof. rewrite <- norm_square. pose proof (norm_nonnegative u). split; nra. Qed.

Lemma norm_scale {n} t (u : Vec n) : 0 <= t → ‖t · u‖ = t * ‖u‖.
Proof.
  intros. unfold norm. expand.
  rewrite <- Rmult_assoc, sqrt_mult_alt, sqrt_square by nra. reflexivity.
Qed.

Lemma norm_sub_comm {n} (u v : Vec n) : ‖u ⊖ v‖ = ‖v ⊖ u‖.
Proof. unfold norm. f_equal. expand. ring. Qed.

Lemma cauchy_schwarz {n} (u v : Vec n) : ⟨u, v⟩ <= ‖u‖ * ‖v‖.
Proof.
  assert (0 <= ‖u‖ * ‖v‖) by (apply Rmult_le_pos; apply norm_nonnegative).
  destruct (zero_or_positive v) as [->|Hv]; [now expand|].
  pose proof (square_nonnegative (⟨v, v⟩ · u ⊖ ⟨u, v⟩ · v)) as Hsquare.
  expand in Hsquare. rewrite (dot_comm v u) in Hsquare.
  apply Rsqr_incr_0_var; [|assumption].
  rewrite Rsqr_mult. unfold Rsqr. rewrite !norm_square. nra.
Qed.

Lemma norm_triangle {n} (u v : Vec n) : ‖u ⊕ v‖ <= ‖u‖ + ‖v‖.
Proof.
  pose proof (norm_nonnegative u). pose proof (norm_nonnegative v).
  apply norm_le; [lra|]. expand. rewrite (dot_comm v u), <- !norm_square.
  pose proof (cauchy_schwarz u v). lra.
Qed.

(** A step short enough to keep a finite rate K within a margin. *)
Lemma small_step K margin : 0 < margin → ∃ t, 0 < t <= 1 ∧ t * K < margin.
Proof.
  intros. destruct (Rlt_le_dec K margin); [exists 1; lra|].
  exists (margin / (2 * K)).
  assert (margin / (2 * K) * K = margin / 2) by (field; lra). nra.
Qed.
