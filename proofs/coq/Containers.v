(** Tables, and list functions that run in constant stack. *)

From Coq Require Import Bool List NArith Lia.
Import ListNotations.

(** * Keys

    A copy of [positive], which is extracted to a big integer and would be slow to take apart.
    The key [Top] is kept for a form's constant term, so [key_of] never gives it. *)

Inductive key := Top | Left (k : key) | Right (k : key).

Fixpoint path (p : positive) : key :=
  match p with xH => Top | xO p => Left (path p) | xI p => Right (path p) end.

Fixpoint number (k : key) : positive :=
  match k with Top => xH | Left k => xO (number k) | Right k => xI (number k) end.

Definition key_of (i : N) : key := path (Pos.succ (N.succ_pos i)).
Definition index_of (k : key) : N := Pos.pred_N (Pos.pred (number k)).

Fixpoint same_key (a b : key) : bool :=
  match a, b with
  | Top, Top => true
  | Left a, Left b | Right a, Right b => same_key a b
  | _, _ => false
  end.

Lemma same_key_spec a b : reflect (a = b) (same_key a b).
Proof.
  revert b; induction a; destruct b; simpl; try (constructor; congruence);
    destruct (IHa b); constructor; congruence.
Qed.

Lemma number_path p : number (path p) = p.
Proof. induction p; simpl; congruence. Qed.

Lemma index_of_key i : index_of (key_of i) = i.
Proof. unfold index_of, key_of. rewrite number_path, Pos.pred_succ. apply N.pos_pred_succ. Qed.

Lemma key_of_not_top i : key_of i <> Top.
Proof. unfold key_of. destruct (N.succ_pos i); discriminate. Qed.

(** * Tables *)

Inductive table (A : Type) := Empty | Fork (l : table A) (entry : option A) (r : table A).
Arguments Empty {A}.
Arguments Fork {A}.

Section Tables.
  Context {A : Type}.
  Implicit Type t : table A.

  Definition root t := match t with Empty => None | Fork _ a _ => a end.
  Definition lefts t := match t with Empty => Empty | Fork l _ _ => l end.
  Definition rights t := match t with Empty => Empty | Fork _ _ r => r end.

  Fixpoint get (k : key) t : option A :=
    match k with Top => root t | Left k => get k (lefts t) | Right k => get k (rights t) end.

  Fixpoint set (k : key) (a : A) t : table A :=
    match k with
    | Top => Fork (lefts t) (Some a) (rights t)
    | Left k => Fork (set k a (lefts t)) (root t) (rights t)
    | Right k => Fork (lefts t) (root t) (set k a (rights t))
    end.

  Lemma get_empty k : get k Empty = None.
  Proof. induction k; auto. Qed.

  Lemma get_set j k a t : get j (set k a t) = if same_key j k then Some a else get j t.
  Proof. revert k t; induction j; destruct k; simpl; auto. Qed.

  Definition every (P : key -> A -> Prop) t := forall k a, get k t = Some a -> P k a.

  Lemma every_empty P : every P Empty.
  Proof. intros k a. now rewrite get_empty. Qed.

  Lemma every_set (P : key -> A -> Prop) k a t : P k a -> every P t -> every P (set k a t).
  Proof. intros ? ? j b. rewrite get_set. destruct (same_key_spec j k); [congruence | auto]. Qed.

  Lemma every_lefts P t : every P t -> every (fun k => P (Left k)) (lefts t).
  Proof. intros H k. apply (H (Left k)). Qed.

  Lemma every_rights P t : every P t -> every (fun k => P (Right k)) (rights t).
  Proof. intros H k. apply (H (Right k)). Qed.
End Tables.

(** * Lists *)

Section Lists.
  Context {A B : Type}.

  Lemma rev'_rev (l : list A) : rev' l = rev l.
  Proof. symmetry. apply rev_alt. Qed.

  Lemma fold_left_keeps (P : A -> Prop) (f : A -> B -> A) l :
    (forall a b, In b l -> P a -> P (f a b)) -> forall a, P a -> P (fold_left f l a).
  Proof. induction l; simpl; auto 6. Qed.

  Definition mapped (f : A -> B) (l : list A) : list B :=
    fold_left (fun done a => f a :: done) (rev' l) [].

  Lemma mapped_map f l : mapped f l = map f l.
  Proof. unfold mapped. now rewrite rev'_rev, <- fold_left_rev_right, rev_involutive. Qed.

  Definition filtered (f : A -> bool) (l : list A) : list A :=
    fold_left (fun done a => if f a then a :: done else done) (rev' l) [].

  Lemma filtered_filter f l : filtered f l = filter f l.
  Proof. unfold filtered. now rewrite rev'_rev, <- fold_left_rev_right, rev_involutive. Qed.

  Fixpoint zip (l : list A) (m : list B) (done : list (A * B)) : list (A * B) :=
    match l, m with
    | a :: l, b :: m => zip l m ((a, b) :: done)
    | _, _ => rev_append done []
    end.

  Lemma zip_combine l : forall m done, zip l m done = rev done ++ combine l m.
  Proof.
    induction l; destruct m; intros; simpl; try apply rev_append_rev.
    rewrite IHl. simpl. now rewrite <- app_assoc.
  Qed.

  (** A fold that stops at the first failure. *)
  Fixpoint try_fold (f : A -> B -> option A) (l : list B) (a : A) : option A :=
    match l with
    | [] => Some a
    | b :: l => match f a b with Some a => try_fold f l a | None => None end
    end.

  Lemma try_fold_keeps (P : A -> Prop) f :
    (forall a b a', f a b = Some a' -> P a -> P a') ->
    forall l a a', try_fold f l a = Some a' -> P a -> P a'.
  Proof.
    intros H; induction l as [|b l]; simpl; intros a a'; [congruence|].
    destruct (f a b) eqn:E; [eauto | discriminate].
  Qed.
End Lists.

(** Each key once, at its first place. *)
Fixpoint distinct (l : list key) (seen : table unit) (done : list key) : list key :=
  match l with
  | [] => rev' done
  | k :: l => if get k seen then distinct l seen done else distinct l (set k tt seen) (k :: done)
  end.

Lemma in_distinct k l : forall seen done, every (fun j _ => In j done) seen ->
  In k (distinct l seen done) <-> In k done \/ In k l.
Proof.
  induction l as [|j l IH]; simpl; intros seen done H.
  - rewrite rev'_rev, <- in_rev. tauto.
  - destruct (get j seen) eqn:E; rewrite IH; auto.
    + apply H in E. intuition congruence.
    + simpl. tauto.
    + apply every_set; [now left | right; eauto].
Qed.

(** Each entry with the key of its place, counted from [i]. *)
Fixpoint numbered {A} (l : list A) (i : N) (done : list (key * A)) : list (key * A) :=
  match l with [] => rev' done | a :: l => numbered l (N.succ i) ((key_of i, a) :: done) end.

Lemma numbered_entries {A} (l : list A) : forall i done,
  map snd (numbered l i done) = rev (map snd done) ++ l.
Proof.
  induction l; intros; simpl; [now rewrite rev'_rev, map_rev, app_nil_r|].
  rewrite IHl. simpl. now rewrite <- app_assoc.
Qed.

Lemma numbered_apart {A} (l : list A) : forall i done, NoDup (map fst done) ->
  (forall k, In k (map fst done) -> index_of k < i)%N -> NoDup (map fst (numbered l i done)).
Proof.
  induction l; intros i done D below; simpl; [rewrite rev'_rev, map_rev; now apply NoDup_rev|].
  apply IHl; simpl.
  - constructor; auto. intros H%below. rewrite index_of_key in H. lia.
  - intros k [<- | ?%below]; rewrite ?index_of_key; lia.
Qed.

Notation "'let?' x := a 'in' b" := (match a with Some x => b | None => None end)
  (at level 200, x pattern, right associativity).
