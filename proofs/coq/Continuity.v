(** Nodes are continuous, so one that is below another at a point stays below near it, and one
    that must be an integer keeps its value. *)

From Coq Require Import List QArith Reals Lia Lra.
Require Import Meaning Rationals Ranks.
Local Open Scope R_scope.

Definition near (p : point) (H : point -> Prop) : Prop :=
  exists radius, radius > 0 /\ forall x, within radius p x -> H x.

Lemma within_wider r s x y : r <= s -> within r x y -> within s x y.
Proof. induction 2; constructor; auto; lra. Qed.

Lemma near_always p (H : point -> Prop) : (forall x, H x) -> near p H.
Proof. exists 1. split; [lra | auto]. Qed.

Lemma near_both p (F G H : point -> Prop) :
  near p F -> near p G -> (forall x, F x -> G x -> H x) -> near p H.
Proof.
  intros (r & ? & ?) (s & ? & ?) ?. exists (Rmin r s). split; [now apply Rmin_pos|].
  eauto 7 using within_wider, Rmin_l, Rmin_r.
Qed.

Lemma near_all {A} p (H : A -> point -> Prop) l :
  (forall a, near p (H a)) -> near p (fun x => forall a, In a l -> H a x).
Proof.
  intros each. induction l as [|a l IH]; [now apply near_always|].
  apply (near_both _ _ _ _ (each a) IH). intros x ? ? b [<- | ?]; auto.
Qed.

Ltac by_cases := unfold Rmax, Rabs in *;
  repeat match goal with
  | |- context [Rle_dec ?a ?b] => destruct (Rle_dec a b)
  | |- context [Rcase_abs ?a] => destruct (Rcase_abs a)
  | _ : context [Rcase_abs ?a] |- _ => destruct (Rcase_abs a)
  end; lra.

Definition differ_by (d : R) (v w : N -> R) : Prop := forall i, Rabs (w i - v i) <= d.

Lemma node_lipschitz n : exists K, 1 <= K /\ forall d v w x y,
  differ_by d v w -> within d x y -> Rabs (node_value w y n - node_value v x n) <= K * d.
Proof.
  destruct n as [|[ts c]|u us|k us]; simpl.
  - exists 1. split; [lra|]. intros d v w x y H []; simpl; [specialize (H 0%N); by_cases | lra].
  - unfold affine_value; simpl. induction ts as [|[i q] ts (K & ? & IH)]; simpl.
    + exists 1. split; [lra|]. intros d v w x y H _. specialize (H 0%N). by_cases.
    + pose proof (Rabs_pos (Q2R q)). exists (Rabs (Q2R q) + K). split; [lra|].
      intros d v w x y D W. specialize (IH d v w x y D W).
      assert (Rabs (Q2R q * (w i - v i)) <= Rabs (Q2R q) * d)
        by (rewrite Rabs_mult; now apply Rmult_le_compat_l).
      set (size := Rabs (Q2R q)) in *. clearbody size. by_cases.
  - exists 1. split; [lra|]. intros d v w _ _ H _. rewrite Rmult_1_l.
    induction us as [|j us IH]; simpl; [apply H|]. specialize (H j).
    set (a := fold_right _ (w u) _) in *. set (b := fold_right _ (v u) _) in *.
    clearbody a b. by_cases.
  - exists 1. split; [lra|]. intros d v w _ _ H _.
    assert (D : 0 <= d) by (specialize (H 0%N); by_cases).
    assert (up : forall i, w i <= v i + d) by (intros i; specialize (H i); by_cases).
    assert (down : forall i, v i <= w i + d) by (intros i; specialize (H i); by_cases).
    generalize (kth_moves_little k v w d us up D), (kth_moves_little k w v d us down D).
    clear. intros. by_cases.
Qed.

Lemma values_lipschitz ns : exists K, 1 <= K /\ forall i d v w x y,
  differ_by d v w -> within d x y -> differ_by (K * d) (values ns i x v) (values ns i y w).
Proof.
  induction ns as [|n ns (K & ? & IH)]; simpl.
  - exists 1. split; [lra|]. intros. now rewrite Rmult_1_l.
  - destruct (node_lipschitz n) as (L & ? & step). exists (K * L). split; [nra|].
    intros i d v w x y D W. rewrite Rmult_assoc.
    assert (0 <= d) by (specialize (D i); by_cases). assert (d <= L * d) by nra. apply IH.
    + intros j. destruct (j =? i)%N; [auto | specialize (D j); lra].
    + apply (within_wider d); auto. destruct n; auto. destruct W; [constructor | auto].
Qed.

Lemma stay_close P p gap : 0 < gap -> near p (fun x => differ_by gap (value P p) (value P x)).
Proof.
  intros. destruct (values_lipschitz (nodes P)) as (K & ? & close).
  assert (0 < gap / K) by (apply Rdiv_lt_0_compat; lra).
  exists (gap / K). split; [easy|]. intros x W. replace gap with (K * (gap / K)) by (field; lra).
  apply close; auto. intros _. rewrite Rminus_0_r, Rabs_R0. lra.
Qed.

Lemma near_weaken p (F H : point -> Prop) : near p F -> (forall x, F x -> H x) -> near p H.
Proof. intros f ?. apply (near_both _ _ _ _ f f). auto. Qed.

Lemma stay_below P p i j : near p (fun x => value P p i < value P p j -> value P x i < value P x j).
Proof.
  destruct (Rlt_dec (value P p i) (value P p j)); [|now apply near_always].
  eapply near_weaken; [apply (stay_close P p ((value P p j - value P p i) / 3)); lra|].
  intros x D _. pose proof (D i). pose proof (D j). clear D. by_cases.
Qed.

Lemma values_later ns : forall i x v j,
  (i + N.of_nat (length ns) <= j)%N -> values ns i x v j = v j.
Proof.
  induction ns; cbn [values length]; intros; auto. rewrite IHns by lia.
  destruct (N.eqb_spec j i); [lia | auto].
Qed.

(** There are finitely many pairs, since all indices past the last node have one value. *)
Lemma order_stays P p :
  near p (fun x => forall i j, value P p i < value P p j -> value P x i < value P x j).
Proof.
  set (n := length (nodes P)). set (indices := map N.of_nat (seq 0 (S n))).
  assert (listed : forall i, exists k, In k indices /\ forall x, value P x i = value P x k).
  { intros i. exists (N.of_nat (Nat.min (N.to_nat i) n)). split; [apply in_map, in_seq; lia|].
    intros x. destruct (le_lt_dec (N.to_nat i) n); [f_equal; lia|].
    unfold value. rewrite !values_later; auto; fold n; lia. }
  apply (near_weaken _ _ _
    (near_all p _ indices (fun i => near_all p _ indices (stay_below P p i)))).
  intros x H i j. destruct (listed i) as (k & K & Ei), (listed j) as (l & L & Ej).
  rewrite !Ei, !Ej. now apply (H k K l L).
Qed.

Lemma integers_stay P p : near p (fun x => forall i,
  is_integer (value P p i) -> is_integer (value P x i) -> value P x i = value P p i).
Proof.
  eapply near_weaken; [apply (stay_close P p (1 / 2)); lra|]. intros x D i A B. specialize (D i).
  pose proof (integer_gap _ _ A B). pose proof (integer_gap _ _ B A). by_cases.
Qed.
