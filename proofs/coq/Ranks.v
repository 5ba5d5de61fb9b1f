(** The k-th smallest of a list: what counting says of it, and how it is found. *)

From Coq Require Import Bool List NArith Reals Sorted Lia Lra.
Require Import Meaning Containers.
Import ListNotations.
Local Open Scope R_scope.

(** * Counting *)

Section Counting.
  Context {A : Type}.
  Implicit Types (f g : A -> bool) (l : list A).

  Fixpoint count f l : nat :=
    match l with [] => 0 | a :: l => (if f a then 1 else 0) + count f l end.

  (** The same, in constant stack. *)
  Definition tally f l : N := fold_left (fun n a => if f a then N.succ n else n) l 0%N.
  Definition size l : N := tally (fun _ => true) l.

  Lemma tally_count f l : tally f l = N.of_nat (count f l).
  Proof.
    unfold tally. rewrite <- N.add_0_l. generalize 0%N.
    induction l as [|a l IH]; intros; simpl; [lia|]. rewrite IH. destruct (f a); lia.
  Qed.

  Lemma count_all f l : (forall a, In a l -> f a = true) -> count f l = length l.
  Proof. induction l; simpl; intros H; auto. rewrite H, IHl; auto. Qed.

  Lemma count_none f l : (forall a, In a l -> f a = false) -> count f l = 0%nat.
  Proof. induction l; simpl; intros H; auto. rewrite H, IHl; auto. Qed.

  Lemma count_le f g l :
    (forall a, In a l -> f a = true -> g a = true) -> (count f l <= count g l)%nat.
  Proof.
    induction l as [|a l IH]; simpl; intros H; auto. specialize (IH ltac:(auto)).
    specialize (H a). destruct (f a); [rewrite H|]; auto; lia.
  Qed.

  Lemma count_bounded f l : (count f l <= length l)%nat.
  Proof. induction l as [|a l]; simpl; [|destruct (f a)]; lia. Qed.

  Lemma size_length l : size l = N.of_nat (length l).
  Proof. unfold size. now rewrite tally_count, count_all. Qed.

  Lemma count_parts f g l :
    count f l = (count f (filter g l) + count f (filter (fun a => negb (g a)) l))%nat.
  Proof. induction l as [|a l]; simpl; auto. destruct (g a); simpl; lia. Qed.

  Lemma length_parts g l :
    length l = (length (filter g l) + length (filter (fun a => negb (g a)) l))%nat.
  Proof. induction l as [|a l]; simpl; auto. destruct (g a); simpl; lia. Qed.
End Counting.

Lemma count_map {A B} (h : A -> B) f l : count f (map h l) = count (fun a => f (h a)) l.
Proof. induction l; simpl; congruence. Qed.

Definition short_of (y a : R) : bool := if Rlt_dec a y then true else false.
Definition up_to (y a : R) : bool := if Rle_dec a y then true else false.

Ltac by_order := unfold short_of, up_to in *; repeat destruct Rlt_dec; repeat destruct Rle_dec;
  try easy; try lra.

(** * Sorting *)

Lemma count_sort f l : count f (sort l) = count f l.
Proof.
  induction l as [|a l IH]; simpl; auto. rewrite <- IH. generalize (sort l). intros s.
  induction s; simpl; auto. destruct Rle_dec; simpl; lia.
Qed.

Lemma length_sort l : length (sort l) = length l.
Proof. now rewrite <- !(count_all (fun _ => true)), count_sort. Qed.

Lemma sort_sorts l : StronglySorted Rle (sort l).
Proof.
  apply Sorted_StronglySorted; [exact Rle_trans|].
  induction l as [|a l IH]; simpl; auto. induction IH as [|b s ? ? H]; simpl; auto.
  destruct Rle_dec; constructor; auto.
  destruct H; simpl; [|destruct Rle_dec]; constructor; lra.
Qed.

(** A test that small numbers pass is passed by the k-th smallest just if k numbers pass it. *)
Lemma kth_passes f k l : (forall a b, a <= b -> f b = true -> f a = true) ->
  (N.to_nat k - 1 < length l)%nat ->
  f (kth_smallest k l) = true <-> (N.to_nat k - 1 < count f l)%nat.
Proof.
  intros down. rewrite <- count_sort, <- length_sort. unfold kth_smallest.
  generalize (N.to_nat k - 1)%nat.
  induction (sort_sorts l) as [|a s _ IH least]; simpl; intros j J; [lia|].
  destruct (f a) eqn:E.
  - destruct j; [|rewrite IH by lia]; intuition lia.
  - assert (none : count f s = 0%nat).
    { apply count_none. intros b I. rewrite Forall_forall in least.
      destruct (f b) eqn:B; auto. now rewrite (down a b) in E by auto. }
    destruct j; [rewrite E | rewrite IH by lia]; intuition (lia || easy).
Qed.

Definition has_place {A} (h : A -> R) (j : nat) (l : list A) (y : R) : Prop :=
  (count (fun a => short_of y (h a)) l <= j < count (fun a => up_to y (h a)) l)%nat.

Theorem kth_has_place {A} (h : A -> R) k l y : (N.to_nat k - 1 < length l)%nat ->
  kth_smallest k (map h l) = y <-> has_place h (N.to_nat k - 1) l y.
Proof.
  rewrite <- (map_length h). intros J. unfold has_place. rewrite <- !(count_map h), <- Nat.nlt_ge.
  rewrite <- !kth_passes by (assumption || intros; by_order). by_order; intuition (lra || easy).
Qed.

Lemma kth_moves_little k (v w : N -> R) d us : (forall i, w i <= v i + d) -> 0 <= d ->
  kth_smallest k (map w us) <= kth_smallest k (map v us) + d.
Proof.
  intros H ?. destruct (le_lt_dec (length us) (N.to_nat k - 1)) as [|J].
  { unfold kth_smallest. rewrite !nth_overflow by now rewrite length_sort, map_length. lra. }
  set (y := kth_smallest k (map v us)).
  destruct (proj1 (kth_has_place v k us y J) eq_refl) as [_ C].
  enough (up_to (y + d) (kth_smallest k (map w us)) = true) by by_order.
  apply kth_passes; [intros; by_order | now rewrite map_length |]. rewrite count_map.
  eapply Nat.lt_le_trans; [exact C | apply count_le]. intros i _. specialize (H i). by_order.
Qed.

(** * Parting a list at a value

    Ties may fall on either side, so any count from those under [y] to those up to it is reached. *)

Lemma parting_exists {A} (h : A -> R) y (l : list (key * A)) : NoDup (map fst l) -> forall c,
  (count (fun a => short_of y (h (snd a))) l <= c <= count (fun a => up_to y (h (snd a))) l)%nat ->
  exists low, count (fun a => low (fst a)) l = c /\
    forall i a, In (i, a) l -> if low i : bool then h a <= y else y <= h a.
Proof.
  induction l as [|[i a] l IH]; simpl; intros D c C.
  { exists (fun _ => true). split; [lia | easy]. }
  inversion_clear D as [|? ? new D']. specialize (IH D').
  set (few := count (fun a => short_of y _) l) in *.
  set (many := count (fun a => up_to y _) l) in *.
  assert (few <= many)%nat by (apply count_le; intros; by_order).
  assert (exists (b : bool) c', c = ((if b then 1 else 0) + c')%nat /\ (few <= c' <= many)%nat /\
    if b then h a <= y else y <= h a) as (b & c' & -> & (low & <- & sides)%IH & B).
  { clearbody few many. clear IH. unfold short_of, up_to in C.
    destruct Rlt_dec, Rle_dec; [| lra | destruct (Nat.eq_dec c few) |];
      [exists true, (c - 1)%nat | exists false, c | exists true, (c - 1)%nat | exists false, c];
      repeat split; lia || lra. }
  assert (other : forall j a, In (j, a) l -> same_key j i = false).
  { intros j ? I%(in_map fst). destruct (same_key_spec j i); now subst. }
  exists (fun j => if same_key j i then b else low j). split.
  - destruct (same_key_spec i i); [f_equal | easy].
    apply Nat.le_antisymm; apply count_le; intros [j ?] I%other; simpl; now rewrite I.
  - intros j a' [[= <- <-] | I]; [now destruct (same_key_spec i i)|].
    rewrite (other _ _ I). now apply sides.
Qed.

(** * Hoare's selection *)

Section Selection.
  Context {A : Type}.
  Variables (less : A -> A -> bool) (default : A).

  (** The middle entry, so that sorted data are not the worst case. *)
  Fixpoint middle (fast : list A) (a : A) (slow : list A) : A :=
    match fast, slow with _ :: _ :: fast, b :: slow => middle fast b slow | _, _ => a end.

  (** The entry with [j] others before it. Each round drops one, so the list can count rounds. *)
  Fixpoint select (rounds : list A) (j : N) (l : list A) : A :=
    match rounds, l with
    | _ :: rounds, first :: others =>
        let pivot := middle others first others in
        let lower := filtered (fun a => less a pivot) l in
        let rest := filtered (fun a => negb (less a pivot)) l in
        let equal := filtered (fun a => negb (less pivot a)) rest in
        if (j <? size lower)%N then select rounds j lower
        else if (j - size lower <? size equal)%N then pivot
        else select rounds (j - size lower - size equal) (filtered (less pivot) rest)
    | _, _ => default
    end.

  Lemma middle_in slow : forall fast a, In (middle fast a slow) (a :: slow).
  Proof. induction slow as [|b slow IH]; intros [|x [|y fast]] a; simpl; auto. right. apply IH. Qed.

  Variable h : A -> R.
  Hypothesis irreflexive : forall a, less a a = false.

  Definition is_at (j : nat) (l : list A) (a : A) := In a l /\ has_place h j l (h a).

  Lemma at_in_part g (pivot : R) l j a :
    (forall b, In b l -> if g b : bool then h b <= pivot else pivot <= h b) ->
    (if (j <? length (filter g l))%nat then is_at j (filter g l) a
     else is_at (j - length (filter g l)) (filter (fun b => negb (g b)) l) a) ->
    is_at j l a.
  Proof.
    intros sides. unfold is_at, has_place. rewrite !(count_parts _ g l).
    destruct (Nat.ltb_spec j (length (filter g l))); intros [[I G]%filter_In C]; (split; [easy|]);
      pose proof (sides a I) as S.
    - rewrite (count_none _ (filter (fun b => negb (g b)) l)); [lia|].
      intros b [B%sides ?]%filter_In. destruct (g a), (g b); by_order.
    - pose proof (count_bounded (fun b => short_of (h a) (h b)) (filter g l)).
      rewrite (count_all (fun b => up_to _ _) (filter g l)); [lia|].
      intros b [B%sides ?]%filter_In. destruct (g a), (g b); by_order.
  Qed.

  Lemma select_right rounds : forall j l,
    (forall a b, In a l -> In b l -> if less a b then h a <= h b else h b <= h a) ->
    (N.to_nat j < length l <= length rounds)%nat -> is_at (N.to_nat j) l (select rounds j l).
  Proof.
    induction rounds as [|round rounds IH]; intros j [|first others] order J; try (simpl in J; lia).
    cbn [select]. pose proof (middle_in others others first) as I.
    set (pivot := middle _ _ _) in *. set (l := first :: others) in *. clearbody pivot l.
    rewrite !filtered_filter, !size_length. simpl in J.
    pose proof (length_parts (fun a => less a pivot) l) as L.
    apply (at_in_part (fun a => less a pivot) (h pivot)); [intros; now apply order|].
    set (lower := filter (fun a => less a pivot) l) in *.
    set (rest := filter (fun a => negb (less a pivot)) l) in *.
    pose proof (length_parts (fun a => negb (less pivot a)) rest) as L'.
    pose proof (filter_ext _ _ (fun a => negb_involutive (less pivot a)) rest) as twice.
    cbv beta in L'. rewrite twice in L'.
    set (equal := filter (fun a => negb (less pivot a)) rest) in *.
    assert (E : In pivot equal) by (unfold equal, rest; now rewrite !filter_In, irreflexive).
    assert (0 < length equal)%nat by (destruct equal; [easy | simpl; lia]).
    destruct (N.ltb_spec j (N.of_nat (length lower))), (Nat.ltb_spec (N.to_nat j) (length lower));
      try lia.
    { apply IH; [|lia]. intros ? ? []%filter_In []%filter_In. now apply order. }
    apply (at_in_part (fun a => negb (less pivot a)) (h pivot)).
    { intros b [B _]%filter_In. specialize (order pivot b I B). now destruct (less pivot b). }
    fold equal. rewrite twice.
    destruct (N.ltb_spec (j - N.of_nat (length lower)) (N.of_nat (length equal))),
      (Nat.ltb_spec (N.to_nat j - length lower) (length equal)); try lia.
    - assert (same : forall b, In b equal -> h b = h pivot).
      { intros b [[B ?]%filter_In ?]%filter_In. generalize (order b pivot B I), (order pivot b I B).
        destruct (less b pivot), (less pivot b); try easy. lra. }
      split; [easy|]. unfold has_place.
      rewrite count_none, count_all; [lia | intros b ->%same; by_order ..].
    - replace (_ - _ - _)%nat
        with (N.to_nat (j - N.of_nat (length lower) - N.of_nat (length equal))) by lia.
      apply IH; [|lia]. intros ? ? [[]%filter_In _]%filter_In [[]%filter_In _]%filter_In.
      now apply order.
  Qed.

  Definition kth (k : N) (l : list A) : A :=
    if (N.pred k <? size l)%N then select l (N.pred k) l else default.

  Theorem kth_right k l : h default = 0 ->
    (forall a b, In a l -> In b l -> if less a b then h a <= h b else h b <= h a) ->
    kth_smallest k (map h l) = h (kth k l).
  Proof.
    intros zero order. unfold kth. rewrite size_length.
    destruct (N.ltb_spec (N.pred k) (N.of_nat (length l))).
    - apply kth_has_place; [lia|]. replace (N.to_nat k - 1)%nat with (N.to_nat (N.pred k)) by lia.
      apply select_right; [easy | lia].
    - rewrite zero. apply nth_overflow. rewrite length_sort, map_length. lia.
  Qed.
End Selection.
