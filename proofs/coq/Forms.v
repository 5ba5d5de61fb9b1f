(** Affine functions of the unknowns: integer coefficients over one denominator. *)

From Coq Require Import Bool List QArith Qreals Reals Lra.
Require Import Meaning Containers Rationals.
Import ListNotations.
Local Open Scope R_scope.

(** * Rows: a coefficient for each key, with no subtree that is all zero *)

Inductive row := Zero | Row (l : row) (a : Z) (r : row).

Fixpoint dot (e : key -> R) (t : row) : R :=
  match t with
  | Zero => 0
  | Row l a r => dot (fun k => e (Left k)) l + IZR a * e Top + dot (fun k => e (Right k)) r
  end.

Definition pruned (l : row) (a : Z) (r : row) : row :=
  match l, r with Zero, Zero => if (a =? 0)%Z then Zero else Row l a r | _, _ => Row l a r end.

Fixpoint single (k : key) : row :=
  match k with
  | Top => Row Zero 1 Zero
  | Left k => Row (single k) 0 Zero
  | Right k => Row Zero 0 (single k)
  end.

Fixpoint coefficient (k : key) (t : row) : Z :=
  match t, k with
  | Zero, _ => 0
  | Row _ a _, Top => a
  | Row l _ _, Left k => coefficient k l
  | Row _ _ r, Right k => coefficient k r
  end.

Fixpoint scaled (c : Z) (t : row) : row :=
  match t with Zero => Zero | Row l a r => Row (scaled c l) (c * a) (scaled c r) end.

Fixpoint add_scaled (c : Z) (t sum : row) : row :=
  match t, sum with
  | Zero, _ => sum
  | _, Zero => scaled c t
  | Row l a r, Row l' b r' => pruned (add_scaled c l l') (c * a + b) (add_scaled c r r')
  end.

Lemma dot_pruned e l a r : dot e (pruned l a r) = dot e (Row l a r).
Proof. destruct l, r; auto. simpl. destruct (Z.eqb_spec a 0); subst; simpl; lra. Qed.

Lemma dot_single k : forall e, dot e (single k) = e k.
Proof. induction k; intros; simpl; rewrite ?IHk; lra. Qed.

Lemma dot_scaled c t : forall e, dot e (scaled c t) = IZR c * dot e t.
Proof. induction t; intros; simpl; rewrite ?IHt1, ?IHt2, ?mult_IZR; lra. Qed.

Lemma dot_add_scaled c t : forall e sum, dot e (add_scaled c t sum) = IZR c * dot e t + dot e sum.
Proof.
  induction t; intros; [simpl; lra|]. destruct sum; cbn [add_scaled].
  - rewrite dot_scaled. simpl. lra.
  - rewrite dot_pruned. simpl. rewrite IHt1, IHt2, plus_IZR, mult_IZR. lra.
Qed.

(** * Forms *)

Record form := { numerators : row; denominator : positive }.

Definition eval (e : key -> R) (f : form) : R := dot e (numerators f) / IZR (Zpos (denominator f)).

Definition whole (t : row) : form := {| numerators := t; denominator := 1 |}.
Definition one : form := whole (single Top).

Definition opposite (f : form) : form :=
  {| numerators := scaled (-1) (numerators f); denominator := denominator f |}.

Definition part : Type := Q * form.
Definition part_denominator (p : part) : positive := Qden (fst p) * denominator (snd p).

Definition add_part (scale : positive) (sum : row) (p : part) : row :=
  if (Qnum (fst p) =? 0)%Z then sum
  else add_scaled (widen (Qnum (fst p)) (part_denominator p) scale) (numerators (snd p)) sum.

(** The sum of number times form. *)
Definition total (parts : list part) : form :=
  let scale := fold_left (fun m p => common m (part_denominator p)) parts 1%positive in
  {| numerators := fold_left (add_part scale) parts Zero; denominator := scale |}.

Definition difference (f g : form) : form := total [(1%Q, f); ((-1)%Q, g)].

Section Values.
  Variable e : key -> R.

  Fixpoint weighted (parts : list part) : R :=
    match parts with [] => 0 | (q, f) :: rest => Q2R q * eval e f + weighted rest end.

  Lemma dot_numerators f : dot e (numerators f) = IZR (Zpos (denominator f)) * eval e f.
  Proof. unfold eval. now field. Qed.

  Lemma eval_whole t : eval e (whole t) = dot e t.
  Proof. unfold eval; simpl. field. Qed.

  Lemma eval_one : eval e one = e Top.
  Proof. unfold one. now rewrite eval_whole, dot_single. Qed.

  Lemma eval_opposite f : eval e (opposite f) = - eval e f.
  Proof. unfold eval; simpl. rewrite dot_scaled. now field. Qed.

  Lemma scale_is_common parts : forall m,
    let scale := Zpos (fold_left (fun m p => common m (part_denominator p)) parts m) in
    (Zpos m | scale)%Z /\ Forall (fun p => (Zpos (part_denominator p) | scale)%Z) parts.
  Proof.
    induction parts as [|p parts IH]; simpl; intros m; [split; [reflexivity | constructor]|].
    destruct (IH (common m (part_denominator p))), (common_multiple m (part_denominator p)).
    split; [|constructor]; eauto using Z.divide_trans.
  Qed.

  Lemma dot_add_parts scale parts :
    Forall (fun p => (Zpos (part_denominator p) | Zpos scale)%Z) parts -> forall sum,
    dot e (fold_left (add_part scale) parts sum) = IZR (Zpos scale) * weighted parts + dot e sum.
  Proof.
    induction 1 as [|[q f] parts H _ IH]; intros; simpl; [lra|].
    rewrite IH. unfold add_part; cbn [fst snd]. destruct (Qnum q =? 0)%Z eqn:E.
    - rewrite (Q2R_zero q E). lra.
    - rewrite dot_add_scaled, widen_value by assumption. unfold part_denominator, Q2R, eval.
      cbn [fst snd]. rewrite Pos2Z.inj_mul, mult_IZR. field; auto.
  Qed.

  Lemma eval_total parts : eval e (total parts) = weighted parts.
  Proof. unfold eval; simpl. rewrite dot_add_parts by apply scale_is_common. simpl. now field. Qed.

  Lemma eval_difference f g : eval e (difference f g) = eval e f - eval e g.
  Proof. unfold difference. rewrite eval_total. simpl. rewrite !Q2R_whole. lra. Qed.
End Values.

(** * Forms that take whole values *)

(** Each nonzero coefficient is at one of the keys, and is a multiple of [d]. *)
Fixpoint whole_on (keys : table unit) (d : positive) (t : row) : bool :=
  match t with
  | Zero => true
  | Row l a r =>
      (if root keys then is_whole (a # d) else (a =? 0)%Z)
      && whole_on (lefts keys) d l && whole_on (rights keys) d r
  end.

Lemma whole_on_sound d t : forall e keys, every (fun k _ => is_integer (e k)) keys ->
  whole_on keys d t = true -> is_integer (dot e t / IZR (Zpos d)).
Proof.
  induction t as [|l IHl a r IHr]; intros e keys H; simpl; [exists 0%Z; lra|].
  intros [[A L]%andb_prop R]%andb_prop. rewrite !Rdiv_plus_distr.
  repeat apply integer_sum;
    [exact (IHl _ _ (every_lefts _ _ H) L) | | exact (IHr _ _ (every_rights _ _ H) R)].
  destruct (root keys) eqn:K.
  - replace (_ / _) with (Q2R (a # d) * e Top) by (unfold Q2R; simpl; lra).
    apply integer_product; [now destruct (is_whole_spec (a # d)) | exact (H Top _ K)].
  - apply Z.eqb_eq in A as ->. exists 0%Z. lra.
Qed.

Global Opaque total.
