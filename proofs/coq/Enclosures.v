(** Substituting back: floors and ceilings for the maxima and ranks, then the box. *)

From Coq Require Import Bool List QArith Reals Lia Lra.
Require Import Containers Rationals Forms Model.
Import ListNotations.
Local Open Scope R_scope.

Record enclosure := { floors : table form; ceilings : table form; box : list (key * row) }.

(** Take the maxima of one depth out of the row, and list what replaces them. *)
Fixpoint peel (depth : Z) (t : row) (ds : table Z) (fs cs : table form) (parts : list part)
    : option (row * list part) :=
  match t, ds with
  | Row l a r, Fork dl d dr =>
      let? (l, parts) := peel depth l dl (lefts fs) (lefts cs) parts in
      let? (r, parts) := peel depth r dr (rights fs) (rights cs) parts in
      if match d with Some d => (d =? depth)%Z && negb (a =? 0)%Z | None => false end then
        let? side := root (if (0 <? a)%Z then fs else cs) in
        Some (pruned l 0 r, (a # 1, side) :: parts)
      else Some (pruned l a r, parts)
  | _, _ => Some (t, parts)
  end.

(** Stage 1. Each round removes a depth, so the list of layers is long enough to count rounds. *)
Fixpoint replace_maxima {A} (rounds : list A) (ds : table Z) (en : enclosure) (t : row)
    : option row :=
  let depth := deepest t ds in
  if (depth =? 0)%Z then Some t else
  match rounds with
  | [] => None
  | _ :: rounds =>
      let? (kept, parts) := peel depth t ds (floors en) (ceilings en) [] in
      replace_maxima rounds ds en (numerators (total ((1%Q, whole kept) :: parts)))
  end.

(** Stage 2, for one pair of the box. *)
Definition cancel (t : row) (side : key * row) : row :=
  let ours := coefficient (fst side) t in
  let theirs := coefficient (fst side) (snd side) in
  if (0 <? ours * theirs)%Z then add_scaled (- Z.abs ours) (snd side) (scaled (Z.abs theirs) t)
  else t.

Definition constant_of (t : row) : option Z :=
  match t with Zero => Some 0%Z | Row Zero c Zero => Some c | _ => None end.

(** The constant that is left, up to a positive factor. *)
Definition substitute (m : model) (en : enclosure) (f : form) : option Z :=
  let? t := replace_maxima (layers m) (depths m) en (numerators f) in
  constant_of (fold_left cancel (box en) t).

Definition shown_nonnegative m en f : bool :=
  match substitute m en f with Some c => (0 <=? c)%Z | None => false end.

Definition shown_positive m en f : bool :=
  match substitute m en f with Some c => (0 <? c)%Z | None => false end.

Section Soundness.
  Variable e : key -> R.

  Record encloses (en : enclosure) : Prop := {
    floors_hold : every (fun k f => eval e f <= e k) (floors en);
    ceilings_hold : every (fun k f => e k <= eval e f) (ceilings en);
    box_holds : Forall (fun side => 0 <= dot e (snd side)) (box en)
  }.

  (** [here] is [e] as seen from a subtree. *)
  Lemma peel_lowers depth t : forall here ds fs cs parts kept parts',
    peel depth t ds fs cs parts = Some (kept, parts') ->
    every (fun k f => eval e f <= here k) fs -> every (fun k f => here k <= eval e f) cs ->
    dot here kept + weighted e parts' <= dot here t + weighted e parts.
  Proof.
    induction t as [|l IHl a r IHr]; intros here [|dl d dr] fs cs parts kept parts' H F C;
      cbn [peel] in H; try (injection H as <- <-; lra).
    destruct (peel depth l) as [[l' ps]|] eqn:L; [|easy].
    destruct (peel depth r) as [[r' qs]|] eqn:R; [|easy].
    pose proof (IHl _ _ _ _ _ _ _ L (every_lefts _ _ F) (every_lefts _ _ C)).
    pose proof (IHr _ _ _ _ _ _ _ R (every_rights _ _ F) (every_rights _ _ C)).
    destruct (match d with Some _ => _ | None => _ end).
    - destruct root as [side|] eqn:S; [|easy]. injection H as <- <-.
      rewrite dot_pruned. simpl. rewrite Q2R_whole.
      destruct (Z.ltb_spec 0 a) as [?%IZR_lt | ?%IZR_le];
        [apply (F Top) in S | apply (C Top) in S]; nra.
    - injection H as <- <-. rewrite dot_pruned. simpl. lra.
  Qed.

  Definition under (y : R) (t : row) : Prop := exists s, 0 < s /\ dot e t <= s * y.

  Lemma under_step y t t' s : under y t -> 0 < s -> dot e t' <= s * dot e t -> under y t'.
  Proof. intros (r & ? & ?) ? ?. exists (s * r). split; nra. Qed.

  Lemma replace_lowers {A} y ds en (rounds : list A) : encloses en ->
    forall t t', replace_maxima rounds ds en t = Some t' -> under y t -> under y t'.
  Proof.
    intros [F C _]. induction rounds as [|? ? IH]; intros t t'; cbn [replace_maxima];
      destruct (_ =? 0)%Z; try congruence.
    destruct peel as [[kept parts]|] eqn:E; [|easy]. intros H U. apply (IH _ _ H).
    eapply under_step; [exact U | | rewrite dot_numerators; apply Rmult_le_compat_l];
      auto using Rlt_le.
    pose proof (peel_lowers _ _ _ _ _ _ _ _ _ E F C). rewrite eval_total. simpl in *.
    rewrite eval_whole, Q2R_whole. lra.
  Qed.

  Lemma cancel_lowers y t side : 0 <= dot e (snd side) -> under y t -> under y (cancel t side).
  Proof.
    intros ? U. unfold cancel. set (a := coefficient _ t). set (b := coefficient _ (snd side)).
    destruct (Z.ltb_spec 0 (a * b)); auto.
    assert (b <> 0)%Z by (intros B; rewrite B in *; lia).
    apply (under_step y t _ (IZR (Z.abs b)) U); [apply IZR_lt; lia|].
    rewrite dot_add_scaled, dot_scaled, opp_IZR.
    assert (0 <= IZR (Z.abs a)) by (apply IZR_le; lia). nra.
  Qed.

  Lemma substitute_lowers m en f c : e Top = 1 -> encloses en ->
    substitute m en f = Some c -> exists s, 0 < s /\ IZR c <= s * eval e f.
  Proof.
    intros top H. unfold substitute. destruct replace_maxima as [t|] eqn:E; [|easy].
    assert (U : under (eval e f) (fold_left cancel (box en) t)).
    { apply fold_left_keeps.
      - intros ? ? I. apply cancel_lowers. exact (proj1 (Forall_forall _ _) (box_holds _ H) _ I).
      - apply (replace_lowers _ _ _ _ H _ _ E).
        exists (IZR (Zpos (denominator f))). rewrite dot_numerators. auto using Rle_refl. }
    destruct U as (s & ? & U). intros C. exists s. split; auto.
    destruct fold_left as [|[] ? []]; try easy; injection C as <-; simpl in U;
      rewrite ?top in U; lra.
  Qed.

  Lemma shown_nonnegative_sound m en f :
    e Top = 1 -> encloses en -> shown_nonnegative m en f = true -> 0 <= eval e f.
  Proof.
    unfold shown_nonnegative. intros top H. destruct substitute eqn:E; [|easy].
    intros ?%Z.leb_le%IZR_le. destruct (substitute_lowers _ _ _ _ top H E) as (s & ? & ?). nra.
  Qed.

  Lemma shown_positive_sound m en f :
    e Top = 1 -> encloses en -> shown_positive m en f = true -> 0 < eval e f.
  Proof.
    unfold shown_positive. intros top H. destruct substitute eqn:E; [|easy].
    intros ?%Z.ltb_lt%IZR_lt. destruct (substitute_lowers _ _ _ _ top H E) as (s & ? & ?). nra.
  Qed.
End Soundness.
